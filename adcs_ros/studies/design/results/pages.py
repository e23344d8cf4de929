"""What the studies' pages share."""

from __future__ import annotations

from collections.abc import Iterable

from adcs_ros.report.page import Page
from adcs_ros.studies.design.results.common import Table


def start_page(title: str, subtitle: str, warnings: Iterable[str]) -> Page:
    page = Page(title, subtitle)
    for text in warnings:
        page.notice(text)
    return page


def add_table(page: Page, table: Table) -> None:
    page.heading(table.title)
    page.table(table.header, table.rows)

"""Tables as pandas holds them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas


def data_frame(header: Sequence[str], rows: Any, index: str | None = None, or_else: str = "") -> pandas.DataFrame:
    """`or_else` names a way to do without pandas."""
    try:
        import pandas
    except ImportError:
        raise ImportError(f"to_pandas needs pandas; run `pip install pandas`{or_else}") from None
    frame = pandas.DataFrame(rows, columns=list(header))
    return frame.set_index(index) if index else frame

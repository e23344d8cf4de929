"""Builds adcs_ros for pip and for colcon."""

from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "adcs_ros"
MANIFEST = ElementTree.parse("package.xml")
WHEELS_EXIST = 'platform_system == "Linux" and platform_machine == "x86_64"'
ROS = [
    "rclpy[fastrtps]",
    "sensor-msgs",
    "geometry-msgs",
    "nav-msgs",
    "diagnostic-msgs",
    "visualization-msgs",
    "std-srvs",
]
# What `colcon test` needs. It chooses pytest by finding it in the extra named `test`.
TEST = ["hypothesis", "mcap", "mcap-ros2-support", "ppigrf>=2.1", "pytest>=8", "pytest-timeout", "yourdfpy"]
NODES = ("plant", "estimator", "controller", "steering", "fault_injector", "testbed", "player")


def shared(folder: str) -> tuple[str, list[str]]:
    return f"share/{NAME}/{folder}", sorted(str(path) for path in Path(folder).glob("*.*"))


setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    long_description=Path("README.md").read_text(encoding="utf-8"),
    long_description_content_type="text/markdown",
    maintainer=MANIFEST.findtext("maintainer"),
    maintainer_email=MANIFEST.find("maintainer").get("email"),
    license=MANIFEST.findtext("license"),
    license_files=["LICENSE"],
    keywords=["spacecraft", "attitude control", "ADCS", "reaction wheel", "control moment gyro", "CasADi", "ROS 2"],
    classifiers=[
        "Development Status :: 3 - Alpha",
        "Environment :: Console",
        "Intended Audience :: Science/Research",
        "Operating System :: POSIX :: Linux",
        *(f"Programming Language :: Python :: 3.{minor}" for minor in (10, 11, 12, 13)),
        "Topic :: Scientific/Engineering",
        "Typing :: Typed",
    ],
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "*.css", "*.js", "*.html", "*.json", "*.c", "*.h", "*.ld", "*.mk"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        # Entry points go to bin/. `ros2 run` and launch look in lib/adcs_ros/, so these lead from there to bin/.
        (f"lib/{NAME}", [f"resource/lib/{name}" for name in ("adcs", *(f"adcs_{node}" for node in NODES))]),
        *map(shared, ("models", "config", "launch", "studies")),
    ],
    # CI runs the tests on exactly these bounds, and on those of the extras.
    install_requires=[
        "argcomplete>=3.1",
        'backports.zstd>=1.0; python_version < "3.14"',
        "casadi>=3.7",
        "dask[distributed]>=2024.8",
        "lz4>=4.0",
        "numpy>=1.26",
        "orjson>=3.9.15",
        "pint>=0.24.4",
        "plotly>=6",
        "pydantic>=2.7",
        "pyigrf14>=1.0.3",
        "pyyaml>=6.0.1",
        "rich>=13.7",
        "rosbags>=0.11.9",
        "scipy>=1.11.4",
        "sgp4>=2.25",
        "transforms3d>=0.4.2",
        "zlib-ng>=0.5.1",
    ],
    extras_require={
        "ros": [f"ros-{name}; {WHEELS_EXIST}" for name in ROS],
        "ros-jazzy": [f"ros-jazzy-{name}; {WHEELS_EXIST}" for name in ROS],
        "test": TEST,
        "compiler": ["ziglang>=0.13"],
        "gym": ["gymnasium>=1.0"],
        "pandas": ["pandas>=2.1"],
        "dev": [
            *TEST,
            "bsk",
            "build",
            "colcon-core",
            "colcon-python-setup-py",
            "colcon-ros",
            "control",
            "fmpy>=0.3.22",
            "gymnasium>=1.0",
            "jsonschema>=4.18",
            "mujoco>=3.3",
            "mypy",
            "pandas",
            "playwright",
            "pytest-xdist",
            "ruff",
            "types-PyYAML",
            "ziglang>=0.13",
        ],
    },
    entry_points={
        "console_scripts": [
            "adcs = adcs_ros.cli.main:main",
            *(f"adcs_{node} = adcs_ros.ros.nodes.main:{node}" for node in NODES),
        ]
    },
)

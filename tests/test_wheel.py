import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).parents[1]


def test_the_wheel_holds_the_assets_the_page_and_the_command(tmp_path):
    (path,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(path) as wheel:
        held = set(wheel.namelist())
        (entry_points,) = (name for name in held if name.endswith("entry_points.txt"))
        assert "nutm = dashboard.cli:main" in wheel.read(entry_points).decode()
    needed = {
        prefix + file.relative_to(ROOT).as_posix()
        for prefix, pattern in [
            ("dashboard/", "assets/presets/*.json"),
            ("dashboard/", "assets/lessons/*.md"),
            *(("", f"dashboard/**/*.{suffix}") for suffix in ("py", "css", "html", "js")),
            ("", "nutm_core/**/*.py"),
        ]
        for file in ROOT.glob(pattern)
    }
    assert any("/presets/" in name for name in needed) and needed <= held
    assert {name.split("/")[0] for name in held if "dist-info" not in name} == {
        "dashboard",
        "nutm_core",
    }

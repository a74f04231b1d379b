"""Draws the manual's plots. Start `make demo`, then run `python -m docs.pictures`.

Each TOML file in docs/images maps a picture's file name to its request under /v1/plots/.
"""

import argparse
import tomllib
from pathlib import Path
from urllib.request import urlopen

IMAGES = Path(__file__).parent / "images"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", type=Path, help="the TOML files; all by default")
    parser.add_argument("--address", default="http://127.0.0.1:8000", help="of the running demo")
    options = parser.parse_args()
    for table in options.tables or sorted(IMAGES.glob("*.toml")):
        for name, request in tomllib.loads(table.read_text()).items():
            picture = IMAGES / name
            with urlopen(
                f"{options.address}/v1/plots/{request}&format={picture.suffix[1:]}"
            ) as plot:
                size = picture.write_bytes(plot.read())
            print(f"{name}: {size / 1000:.0f} kB")


if __name__ == "__main__":
    main()

"""Builds the manual as a site in build/manual, and fails on a broken link or anchor.

The pages stay plain Markdown that reads well in a checkout. The README is the site's first page,
and its table of pages is the navigation.
"""

import re
import sys
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.site import reference

ROOT = Path(__file__).parents[2]
SOURCES = ROOT / "build" / "manual-sources"
SITE = ROOT / "build" / "manual"


def navigation(readme: str, generated: list[str]) -> str:
    trees = []
    for section, links in re.findall(
        r"^\| (.+?) \| (\[.+) \|$", readme.split("## Manual")[1], re.M
    ):
        pages = [
            f"{title} <{page}>" for title, page in re.findall(r"\[(.+?)\]\((.+?)\.md\)", links)
        ]
        if section == "Reference":
            pages += generated
        trees.append(reference.contents(pages, ":hidden:", f":caption: {section}"))
    return "\n".join(trees)


def sources() -> dict[str, bytes]:
    files = [*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.*")]
    found = {
        file.relative_to(ROOT).as_posix(): file.read_bytes()
        for file in files
        if file.is_file() and file.suffix != ".pyc"
    }
    for name, content in found.items():
        if name.endswith(".md"):
            front_page = "../" * name.count("/")
            found[name] = content.replace(
                f"]({front_page}README.md".encode(), f"]({front_page}index.md".encode()
            )
    generated = reference.pages()
    readme = found.pop("README.md").decode()
    top_pages = [f"reference/{name}" for name in generated if "/" not in name]
    found["index.md"] = f"{readme}\n{navigation(readme, top_pages)}".encode()
    return found | {f"reference/{name}.md": text.encode() for name, text in generated.items()}


def stage(wanted: dict[str, bytes]) -> None:
    """Unchanged files keep their dates, so that Sphinx reads only the others again."""
    for file in list(SOURCES.rglob("*.*")):
        if file.is_file() and file.relative_to(SOURCES).as_posix() not in wanted:
            file.unlink()
    for name, content in wanted.items():
        file = SOURCES / name
        if not file.exists() or file.read_bytes() != content:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(content)


def main() -> int:
    stage(sources())
    # Every page is written, since a link breaks when the page that it leads to changes.
    options = ["--quiet", "--fail-on-warning", "--write-all"]
    folders = ["--conf-dir", Path(__file__).parent, "--doctree-dir", f"{SITE}-cache", SOURCES, SITE]
    status = build_main([*options, *map(str, folders)])
    if not status:
        print(f"The manual is at {(SITE / 'index.html').as_uri()}")
    return status


if __name__ == "__main__":
    sys.exit(main())

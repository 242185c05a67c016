"""The page on the paper leads from each of the paper's numbered items to a place in the book."""

import re

from tools.shared.checkout import ROOT

ITEMS_IN_SECTION = {"3": 1, "4": 1, "5": 2, "A": 8, "B": 7, "C": 7, "D": 12}


def rows():
    page = (ROOT / "book/paper.md").read_text("utf-8")
    table = page.split("| In the paper | In this book |\n|---|---|\n")[1].split("\n\n")[0]
    return [line.strip("| ").split(" | ") for line in table.splitlines()]


def test_the_table_has_the_38_items_in_order_each_with_a_description():
    item = re.compile(r"\*\*(?:Theorem|Lemma|Corollary|Remark) (\w\.\d+)\*\*, \w.+")
    numbers = [item.fullmatch(left)[1] for left, _ in rows()]
    assert len(numbers) == 38
    assert numbers == [f"{s}.{i + 1}" for s, n in ITEMS_IN_SECTION.items() for i in range(n)]


def test_each_item_links_to_labels_that_the_book_defines():
    book = "\n".join(file.read_text("utf-8") for file in (ROOT / "book").rglob("*.md"))
    defined = set(re.findall(r"^(?::label: |\()([\w-]+)(?:\)=)?$", book, re.M))
    for item, place in rows():
        labels = set(re.findall(r"ref}`(?:[^`<]*<)?([\w-]+)>?`", place))
        assert labels, item
        assert labels <= defined, item

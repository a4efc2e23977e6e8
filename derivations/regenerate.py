"""Writes the gallery and its index: python derivations/regenerate.py"""

from pathlib import Path

from symsoqn import Chain, Network, Theorem, report

FOLDER = Path(__file__).parent

# name: what it shows, the command that gives it, and the same in Python
GALLERY = {
    "all-base-stocks": ("The theorem for every (b1, b2), with its proof", "b1 b2", Theorem(), {}),
    "unit-stock-1-1-1": ("Three locations with one item each", "1 1 1", Network((1, 1, 1)), {}),
    "two-locations-2-2": (
        "The smallest case of the paper's algorithm, with a table of values",
        "2 2 --at lambda1=1 --at lambda2=2 --at nu=3",
        Network((2, 2)),
        {"at": {"lambda1": 1, "lambda2": 2, "nu": 3}},
    ),
    "two-locations-3-2": ("Unequal base stocks", "3 2", Network((3, 2)), {}),
    "three-locations-2-2-1": (
        "Three locations, by state reduction",
        "2 2 1 --form levels --sections model,closed-forms",
        Network((2, 2, 1)),
        {"form": "levels", "sections": ["model", "closed-forms"]},
    ),
    "homogeneous-3-3": (
        "Homogeneous locations, folded",
        "3 3 --homogeneous",
        Network((3, 3), arrival_rates="lambda1"),
        {},
    ),
    "transfer-3-3": (
        "The transfer channel",
        "3 3 --homogeneous --transfer",
        Network((3, 3), arrival_rates="lambda1", transfer_rate="beta"),
        {},
    ),
    "lost-sales-2-3": (
        "An unbounded queue with an (r,Q) stock, and its product form",
        "--model rq-lost-sales --set r=2 --set Q=3",
        Chain.from_file("rq-lost-sales", r=2, Q=3),
        {},
    ),
    "rq-all-sizes": (
        "The theorem of the (r,Q) policy for all r < Q, derived from its rules",
        "--model rq --assume 'r<Q'",
        Theorem.from_file("rq", assume="r<Q"),
        {},
    ),
}

INDEX = """# Gallery of appendices

Each file is the unedited output of its command, and compiles with `pdflatex`.
`python derivations/regenerate.py` writes them all, and this page. A test fails when they are stale.

| File | Shows | Command |
|---|---|---|
"""


def files():
    contents, index = {}, INDEX
    for name, (subject, arguments, network, options) in GALLERY.items():
        contents[FOLDER / f"{name}.tex"] = report(network, prefix=name, **options)
        index += f"| [{name}.tex]({name}.tex) | {subject} | `symsoqn report {arguments} --prefix {name}` |\n"
    return contents | {FOLDER / "README.md": index}


if __name__ == "__main__":
    for path, content in files().items():
        path.write_text(content, encoding="utf-8", newline="\n")

"""Exhibits: ``methods`` holds one for the user's own data per module, ``papers`` one workbook per paper, and
``review`` the quarter-end review. All are made from ``blocks``.
"""

from functools import cache

from reserving_addin.discovery import import_all
from reserving_addin.exhibits.declaration import EXHIBITS, Exhibit
from reserving_addin.exhibits.paper import PAPERS, Paper


@cache
def exhibits() -> dict[str, Exhibit]:
    """Every exhibit by its kind."""
    import_all(f"{__name__}.methods")
    import_all(f"{__name__}.review")
    return dict(sorted(EXHIBITS.items()))


@cache
def paper_workbooks() -> dict[str, Paper]:
    """Every paper's workbook by its name."""
    import_all(f"{__name__}.papers")
    return dict(sorted(PAPERS.items()))

"""Folders that earlier releases wrote. Each must open whole, for ever: never regenerate one."""

import shutil

from support.project import ROOT

STORED = ROOT / "tests/python/lifecycle/stored"
LAUNCHES = sorted(file.name.removesuffix(".tar.xz") for file in STORED.glob("*.tar.xz"))


def stored_folder(name, place):
    """Unpack one. Beside a launched folder is outcomes.csv, with 10 plus twice the treated share.

    From format 3 the folder also holds the experiments `ramped` and `closed`. From format 5 it holds `layered`,
    which has eligible alters and 0.6 of the layer `search`.
    """
    shutil.unpack_archive(STORED / f"{name}.tar.xz", place, filter="data")
    return place / ("draft" if name.startswith("drafts/") else "launched")

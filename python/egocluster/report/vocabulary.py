"""Plain names for what the marts call by code."""

# A check's own message names the settings to change. These are for whoever makes the decision.
CHECKS = {
    "rows_left_out": ("Rows left out", "Go on if they are expected, as refunds and anonymous visits are."),
    "later_rows_left_out": ("Later rows left out", "Go on if they are expected, as refunds are."),
    "id_overlap": (
        "Ids on both sides",
        "Find out whether one person can be on both sides. If the ids only happen to match, go on.",
    ),
    "sample_size": ("Sample size", "Judge by the detectable effect and the intervals, not by the count."),
    "sample_ratio": ("Fair split", "Do not launch, or trust a result, until the cause is known."),
    "balance": ("Balance", "Do not compare the variants' raw averages; use the estimates in this report."),
    "target_loss_rate": ("Spillover target", "Decide whether less spillover or more egos matters more."),
    "largest_group": ("Largest group", "Design again with smaller groups."),
    "concurrent_experiments": ("Other experiments", "Ask their owners whether the changes can interact."),
    "frozen_baseline": ("Baseline", "Nothing for now. Next time, give the baseline before launch."),
    "draft_analysis": ("Never launched", "Compare the assignments with what the flag system served."),
    "stability": (
        "Stable relationships",
        "Do not extend the experiment, and expect effects to be understated.",
    ),
    "exposure_persistence": (
        "Lasting contrast",
        "Rely on this design only for a change that acts through relationships that already exist.",
    ),
    "t_test_validity": (
        "Ordinary t-test",
        "Use the intervals in this report, not those of an A/B dashboard.",
    ),
    "unsupported_population": (
        "Site-wide coverage",
        "Quote a site-wide figure only with the share of egos that it leaves out.",
    ),
}

STATUSES = {
    "in_experiment": "In the experiment",
    "pruned": "Pruned for spillover",
    "too_large": "Too many alters",
    "ineligible": "Not eligible",
    "no_interactions": "No interactions",
}

ESTIMATORS = {
    "full_exposure": "All alters treated against none",
    "naive": "Plain difference, shrunk by spillover",
    "per_alter": "Per treated alter",
    "paper": "Per treated alter, by the paper's formula",
}

METHODS = {
    "corrected": "Corrected for spillover",
    "per_alter": "If every treated alter adds the same",
    "paper": "Uncorrected, as in the paper",
}

_DESIGNS = {
    "horvitz_thompson": "Horvitz-Thompson",
    "ca_erl": "CA-ERL",
    "erl": "ERL",
    "multi_ego": "Multi-ego",
    "v2_cap": "V2 capped",
}


def check_title(name: str) -> str:
    return CHECKS[name][0] if name in CHECKS else sentence_case(name)


def remedy(name: str) -> str:
    return CHECKS[name][1] if name in CHECKS else ""


def sentence_case(code: str) -> str:
    return code.replace("_", " ").capitalize()


def design_name(design: str) -> str:
    """`multi_ego_share_expected` is "Multi-ego, share, expected"."""
    base = design.removesuffix("_expected").removesuffix("_share")
    return ", ".join([_DESIGNS.get(base, sentence_case(base)), *design[len(base) :].split("_")[1:]])

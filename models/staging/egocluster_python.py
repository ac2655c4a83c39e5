"""Every other Python model waits for this one, so a missing wheel gives one error. Its ref enables it."""


def model(dbt, session):
    if False:  # dbt finds a ref by reading the source. The view itself may be over an input that has gone.
        dbt.ref("stg_egocluster__interactions")
    needed = "0.3.0"
    try:
        from egocluster import __version__ as found
    except ImportError:
        found = "none"
    if found != needed:
        raise RuntimeError(
            f"egocluster: grouping, power and analysis need version {needed} of the egocluster Python package "
            f"where dbt runs its Python models, and found {found}. Install it with pip, from the git URL and "
            "revision that packages.yml names."
        )
    return session.sql(f"select '{found}' as version")

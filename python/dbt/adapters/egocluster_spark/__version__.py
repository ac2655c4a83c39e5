"""dbt reads an adapter's version from here."""

import egocluster

version = egocluster.__version__

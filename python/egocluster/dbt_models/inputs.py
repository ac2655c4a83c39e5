"""Turn the tables that the SQL models hand over into settings and designs.

Every function takes Arrow tables in any row order. Egos are coded in `ego_key` order, which is the row
order of `population`.
"""

from decimal import Decimal
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from egocluster.graph.arrays import Bools, Codes, Floats
from egocluster.graph.design import Design, Groups, Rules, single_units
from egocluster.graph.draws import seed_of, uniforms
from egocluster.graph.graph import Graph
from egocluster.graph.sorting import edge_order, positions
from egocluster.rollout.ramp import Ramp
from egocluster.settings import SETTINGS, Settings

POPULATION = ("in_experiment", "pruned", "too_large")
GROUPINGS = ("none", "multi_ego", "overlap")


def rules_of(settings: Settings) -> Rules:
    return Rules(
        iterations=int(settings["iterations"]),
        step=Decimal(str(settings["step"])),
        prune_by=settings["prune_by"],
        votes=settings["votes"],
        pruning=settings["pruning"],
        selected_iteration=settings["selected_iteration"],
        target_loss_rate=settings["target_loss_rate"],
        min_ego_coverage=settings["min_ego_coverage"],
        randomise=settings.get("randomise", "egos"),
        shares=tuple(_shares(settings)[name] for name in ("control", *variants_of(settings))),
    )


def variants_of(settings: Settings) -> list[str]:
    """Those that are compared with control, in the order of their arms."""
    return sorted(_shares(settings).keys() - {"control"})


def ramp_of(settings: Settings) -> Ramp:
    return Ramp(settings["phases"]) if settings.get("phases") else Ramp()


def _shares(settings: Settings) -> dict[str, float]:
    return dict(settings.get("variants") or SETTINGS["variants"].default)


def population(egos: pa.Table) -> pa.Table:
    """The population's rows of a table of egos, in the order of their codes."""
    if "status" in egos.column_names:
        egos = egos.filter(pc.is_in(egos["status"], pa.array(POPULATION)))
    return egos.sort_by("ego_key")


def is_drawn(egos: pa.Table) -> Bools:
    """Of the rows of a design's or a backtest's `population`."""
    return ~np.asarray(
        egos["is_too_large"] if "is_too_large" in egos.column_names else egos["unit_key"].is_null()
    )


def sorted_edges(edges: pa.Table) -> pa.Table:
    """In a graph's order, so that several graphs of one table need one sort."""
    order = edge_order(edges["alter_key"].to_numpy(), edges["ego_key"].to_numpy())
    return pa.table({name: edges[name].to_numpy()[order] for name in edges.column_names})


def graph_of(egos: pa.Table, edges: pa.Table, weight: str = "micros", *, aside: bool = True) -> Graph:
    """The population's graph. `egos` needs ego_key and aside_micros."""
    egos = population(egos)
    return Graph.from_edges(
        egos["ego_key"], *_edge_columns(edges, weight), aside=egos["aside_micros"] if aside else None
    )


def second_graph(design: Design, edges: pa.Table, weight: str = "micros") -> Graph:
    """Other edges of the design's egos, such as `int_egocluster__later_edges`."""
    return Graph.from_edges(design.graph.ego_keys, *_edge_columns(edges, weight))


def current_design(settings: Settings, egos: pa.Table, edges: pa.Table) -> Design:
    """The design in an experiment's egos and edges."""
    egos = population(egos)
    graph = graph_of(egos, edges)
    leaders = positions(graph.ego_keys, pc.fill_null(egos["unit_key"].cast(pa.int64()), -(2**62)))
    rules = rules_of(settings)
    order = drop_order(settings, egos) if rules.pruning == "expected" else None
    return Design(graph, leaders, strata_of(egos), rules, order)


def backtest_design(settings: Settings, egos: pa.Table, edges: pa.Table) -> tuple[Design, Graph]:
    """The same rules on the graph that ends where the baseline begins, and the held-out days' graph.

    Groups are formed anew on that graph.
    """
    egos = population(egos)
    graph = graph_of(egos, edges)
    leaders = form_units(settings, graph, np.asarray(egos["is_too_large"], np.bool_)).leaders
    rules = rules_of(settings)
    order = drop_order(settings, egos) if rules.pruning == "expected" else None
    design = Design(graph, leaders, strata_of(egos), rules, order)
    return design, second_graph(design, edges, "held_out_micros")


def form_units(settings: Settings, graph: Graph, too_large: Bools) -> Groups:
    """The units that the grouping settings give."""
    if settings["grouping"] == "none":
        return Groups(single_units(too_large))
    from egocluster.graph.grouping import group

    return group(
        graph,
        too_large,
        tie=settings["grouping"],
        max_size=int(settings["max_group_size"]),
        busy_limit=int(settings["busy_alter_limit"]),
        seed=seed_of(settings["experiment_id"], "group"),
    )


def drop_order(settings: Settings, egos: pa.Table) -> Floats:
    """`Design.drop_order` for the rows of `population`."""
    return uniforms(settings["experiment_id"], "drop", egos["ego_id"].to_pylist())


def _edge_columns(edges: pa.Table, weight: str) -> tuple[Any, Any, Any]:
    return edges["ego_key"].to_numpy(), edges["alter_key"].to_numpy(), edges[weight].to_numpy()


def strata_of(egos: pa.Table) -> Codes:
    labels = pc.fill_null(egos["stratum"].cast(pa.string()), "")
    return np.array(pc.index_in(labels, value_set=pc.unique(labels)), np.int32)

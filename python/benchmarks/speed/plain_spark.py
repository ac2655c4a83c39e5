"""The paper's algorithm in plain PySpark: `plain_spark FILE OUT` prints the loss rates."""

import json
import math
import sys

from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as f

from benchmarks.speed.on_spark import SESSION


def u(purpose: str, column: str) -> Column:
    digest = f.md5(f.concat(f.lit(f"bench:{purpose}:"), f.col(column)))
    return f.conv(f.substring(digest, 1, 13), 16, 10).cast("long") / 16**13


def cluster(edges: DataFrame) -> DataFrame:
    """Each alter takes the heavier variant."""
    weight = f.col("weight")
    sums = edges.groupBy("alter_id").agg(
        f.sum(f.when(f.col("treated"), weight).otherwise(-weight)).alias("margin")
    )
    side = f.when(f.col("margin") == 0, u("alter", "alter_id") < 0.5).otherwise(f.col("margin") > 0)
    return sums.select("alter_id", side.alias("alter_treated"))


def prune(losses: DataFrame) -> DataFrame:
    variant = Window.partitionBy("treated")
    place = f.row_number().over(variant.orderBy(f.desc("loss_weight"), "drop_draw"))
    stays = (f.col("loss_weight") == 0) | (place > f.floor((f.count("*").over(variant) + 5) / 10))
    return losses.withColumn("stays", stays).where("stays").drop("stays", "loss_weight")


def main(file: str, out: str) -> None:
    spark = SparkSession.builder.config(map={**SESSION, "spark.local.dir": f"{out}/scratch"}).getOrCreate()
    spark.sparkContext.setCheckpointDir(f"{out}/checkpoints")

    edges = (
        spark.read.parquet(file)
        .repartition("alter_id")
        .groupBy("ego_id", "alter_id")
        .agg(f.sum("weight").alias("weight"))
        .cache()
    )
    egos = (
        edges.groupBy("ego_id")
        .agg(f.count("*").alias("network_size"), f.sum("weight").alias("total_weight"))
        .cache()
    )
    above = egos.count() - math.ceil(egos.count() * 999 / 1000)
    limit = egos.orderBy(f.desc("network_size")).take(above + 1)[-1]["network_size"]
    draw = egos.where(f.col("network_size") <= limit).select(
        "ego_id",
        "total_weight",
        (u("ego", "ego_id") < 0.5).alias("treated"),
        u("drop", "ego_id").alias("drop_draw"),
    )

    rates, active = [], draw.checkpoint()
    for k in range(6):
        own = edges.join(f.broadcast(active), "ego_id")
        alters = cluster(own)
        lost = f.sum(f.when(f.col("treated") != f.col("alter_treated"), f.col("weight")).otherwise(0))
        losses = own.join(alters, "alter_id").groupBy(*active.columns).agg(lost.alias("loss_weight"))
        losses.write.parquet(f"{out}/egos/iteration={k}")
        losses = spark.read.parquet(f"{out}/egos/iteration={k}")
        rates.append(losses.agg(f.sum("loss_weight") / f.sum("total_weight")).collect()[0][0])
        active = prune(losses)

    alters = alters.cache()
    homes = own.join(alters, "alter_id").where("treated = alter_treated").groupBy("alter_id", "treated")
    homes.agg(f.min_by("ego_id", f.struct(-f.col("weight"), "ego_id")).alias("ego_id")).write.parquet(
        f"{out}/alters"
    )
    exposures = (
        edges.join(alters.where("alter_treated"), "alter_id")
        .groupBy("ego_id")
        .agg(f.count("*").alias("treated_alters"), f.sum("weight").alias("treated_weight"))
    )
    final = losses.select("ego_id", "treated", "loss_weight")
    egos.join(final, "ego_id", "left").join(exposures, "ego_id", "left").write.parquet(
        f"{out}/ego_assignments"
    )
    alters.select("alter_id", "alter_treated").write.csv(f"{out}/alter_assignments", header=True)
    spark.stop()
    print(json.dumps(rates))


if __name__ == "__main__":
    main(*sys.argv[1:])

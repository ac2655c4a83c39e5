"""The paper's estimators, which compare the egos of two variants: four differences, and site-wide impact by strata."""

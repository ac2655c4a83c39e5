"""The paper's estimators compare the egos of two variants. There are four differences, and a site-wide impact."""

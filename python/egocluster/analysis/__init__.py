"""The statistics, as typed functions on arrays. Nothing here knows of dbt or of any engine.

`analyze.analyze(launch, observations, settings)` gives an experiment's results, and `power.power` says what its
design could detect. `data` and `settings` have their arguments, and `results` what they return.
"""

"""A recording's best distinct loops. `pipeline.rank_loops` is the way in."""

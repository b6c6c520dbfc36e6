"""Benchmarks of occ beside its peers. scripts/bench/run.sh sets them up and runs them."""

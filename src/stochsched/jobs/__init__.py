"""The tools for people's own jobs: reading their files, forecasting, solving and running them."""

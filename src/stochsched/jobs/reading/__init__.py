"""From a user's file to an instance. Every file is read in the same three steps:

1. `tables/` splits it into rows of text, and finds the header.
2. `roles/` says what each column means, for one of the purposes in `purposes.py`.
3. `values/` turns the cells into names and numbers.

Each purpose has one function as its way in: `job_table.read_table`, `history.read_history`,
`job_list.read_job_list`, `commands.read_commands` and `dispatch_log.read_log`. The first two
call `steps.read`. The others may meet a file without a header, so they ask for one themselves, and
then call `steps.read_list` or `steps.read_rows`.
"""

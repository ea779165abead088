"""The one way to run work in other processes, or on a Dask cluster.

`worker.Worker` supervises one process. `tasks.run_tasks` spreads independent tasks over several of them.
Every worker imports this file, so it imports nothing.
"""

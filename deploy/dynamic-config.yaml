# Temporal reads this file again every minute.

# Priority is exact only within one partition of a task queue. Add partitions (write no more than read)
# when one queue carries several hundred tasks a second.
matching.numTaskqueueReadPartitions:
  - value: 1
matching.numTaskqueueWritePartitions:
  - value: 1

# Lists and counts a second, shared by the dashboard, the Web UI and clients. Temporal's default is 10.
frontend.namespaceRPS.visibility:
  - value: 50

# Each target is a task of tasks.py, which needs no make.
PYTHON ?= python3
TASKS := demo test test-slow test-oldest lint wheels bench codebook pages float-errors

.PHONY: $(TASKS) devices

$(TASKS):
	$(PYTHON) tasks.py $@

devices: pages

# Each target is a task of tasks.py, which says what it does.
PYTHON ?= python3
TASKS := demo test slow lint benchmarks install generated constraints

.PHONY: $(TASKS)
$(TASKS):
	$(PYTHON) tasks.py $@

# SAGE=... names the Sage to use; see tools/with-sage.
# DATA=... names a folder of problems with known answers, for `test` and `bench`.
FILE ?= examples/pentagon.txt
export SAGE

WITH = bash tools/with-sage
DATA_OPTION = $(if $(DATA),--data "$(DATA)")

.PHONY: run test doc bench clean

run:
	@$(WITH) -- -python -m sage_indexcoding $(ARGS) "$(FILE)"

# pandas comes without its requirements, among which pip would lay another numpy over Sage's.
# The tests start many processes, so the package is compiled once, and each keeps to one core.
test: export OPENBLAS_NUM_THREADS = 1
test:
	$(WITH) openpyxl=openpyxl dateutil=python-dateutil pytz=pytz tzdata=tzdata -- -python -c pass
	$(WITH) 'pandas=--no-deps pandas<3' -- -python -m compileall -q sage_indexcoding
	PYTHONPATH="$(CURDIR)/tools$${PYTHONPATH:+:$$PYTHONPATH}" $(WITH) -- -t -p 2 --force-lib \
		--environment doctest_environment sage_indexcoding README.rst doc/*.rst
	$(WITH) pytest=pytest xdist=pytest-xdist hypothesis=hypothesis 'distributed=dask[distributed]' -- \
		-python -m pytest -n 2 --dist worksteal tests $(DATA_OPTION) $(ARGS)

# Furo brings a Sphinx along, and passagemath asks for one below 9.
doc:
	$(WITH) 'sphinx=sphinx<9' 'furo=furo sphinx<9' -- \
		-python -m sphinx -q -E -W --keep-going -b html doc doc/_build/html

bench:
	$(WITH) igraph=igraph zfec=zfec -- -python -m benchmarks $(DATA_OPTION) $(ARGS)

clean:
	rm -rf .deps build dist doc/_build *.egg-info

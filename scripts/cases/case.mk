# One case, built in its own output folder. The top Makefile starts it.
#
# plan.sh rewrites a file under settings/ or passes/*/source only when its
# content changes, so those files carry staleness. Users' text reaches the
# recipes through them, and never through a command line.

include plan.mk

STEP = "$$OCC_SCRIPTS/step.sh"
ALL = $(PASSES) $(CONTROLS)

.DELETE_ON_ERROR:
.SECONDARY:
.SUFFIXES:

report.html: settings/report events.csv missing.txt controls.ndjson \
		$(PASSES:%=passes/%/compare.ndjson) $(ALL:%=passes/%/classic.ndjson)
	@$(STEP) report $@ $(PASSES) -- $(CONTROLS)

controls.ndjson: settings/controls $(CONTROLS:%=passes/%/uncert.ndjson)
	@$(STEP) gather $@ $(filter %.ndjson,$^)

passes/%/residuals.ndjson: passes/%/source settings/residuals settings/select events.csv
	@$(STEP) residuals $@

passes/%/baseline.ndjson: passes/%/residuals.ndjson settings/baseline
	@$(STEP) baseline $@ $<

passes/%/bend.ndjson: passes/%/baseline.ndjson settings/bend
	@$(STEP) bend $@ $<

passes/%/abel.ndjson: passes/%/bend.ndjson settings/abel
	@$(STEP) abel $@ $<

passes/%/thermo.ndjson: passes/%/abel.ndjson settings/thermo
	@$(STEP) thermo $@ $<

passes/%/uncert.ndjson: passes/%/thermo.ndjson settings/uncert
	@$(STEP) uncert $@ $<

passes/%/compare.ndjson: passes/%/uncert.ndjson controls.ndjson settings/compare
	@$(STEP) compare $@ $<

passes/%/classic.ndjson: passes/%/residuals.ndjson settings/classic
	@$(STEP) classic $@ $<

"""The API check excuses only the items that it lists, and the compiled test holds those."""

import check_api

REPORT = """
--- failure struct_missing: pub struct removed or renamed ---

Description:
A publicly-visible struct cannot be imported by its prior path.
        ref: somewhere

Failed in:
  struct occ::pass::Link, previously in file crates/occ/src/pass.rs:43
  struct occ::pass::Linkage, previously in file crates/occ/src/pass.rs:9

--- failure struct_pub_field_missing: pub struct's pub field removed or renamed ---

Failed in:
  struct occ::pass::Link, previously in file crates/occ/src/pass.rs:43

--- failure enum_missing: told in some new way ---
"""


def test_only_a_listed_item_under_its_own_lint_is_excused() -> None:
    excused = [check_api.is_moved(*finding) for finding in check_api.findings(REPORT)]
    assert excused == [True, False, False, False]


def test_the_compiled_test_uses_every_excused_item() -> None:
    files = (check_api.ROOT / "crates/occ/tests/released").glob("*.rs")
    lines = [line for file in files for line in file.read_text().splitlines()]
    uses = [line for line in lines if line.lstrip().startswith("const _")]
    for names in check_api.MOVED.values():
        for name in names:
            short = name.split()[0].split("::")[-1]
            assert any(f"{short}{after}" in line for line in uses for after in ");("), name

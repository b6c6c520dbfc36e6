//! Every field that the tools know: its owner, unit and meaning. Stale fields,
//! error messages, exported units, the schema and the field reference all
//! come from the two tables in `fields.tsv`.

use std::collections::HashMap;
use std::sync::LazyLock;

/// The owner of a field, in the order of the pipe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    /// Describes the pass itself, and is never stale.
    Source,
    Residuals,
    Baseline,
    Bend,
    Abel,
    Thermo,
    Uncert,
    Compare,
}

/// Each stage's own tool comes first. occ-radar's result goes stale with the errors.
const TOOLS: [(Stage, &str); 8] = [
    (Stage::Residuals, "occ-residuals"),
    (Stage::Baseline, "occ-baseline"),
    (Stage::Bend, "occ-bend"),
    (Stage::Abel, "occ-abel"),
    (Stage::Thermo, "occ-thermo"),
    (Stage::Uncert, "occ-uncert"),
    (Stage::Uncert, "occ-radar"),
    (Stage::Compare, "occ-compare"),
];

impl Stage {
    pub fn tool(self) -> Option<&'static str> {
        TOOLS.iter().find(|(stage, _)| *stage == self).map(|&(_, tool)| tool)
    }

    pub fn of_tool(tool: &str) -> Option<Self> {
        TOOLS.iter().find(|(_, name)| *name == tool).map(|&(stage, _)| stage)
    }
}

/// A field of a record or of a sample.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub name: &'static str,
    pub stage: Stage,
    /// Its JSON Schema type.
    pub kind: &'static str,
    /// In UDUNITS spelling; empty if it is not a quantity.
    pub unit: &'static str,
    pub meaning: &'static str,
}

struct Table {
    fields: Vec<Field>,
    index: HashMap<&'static str, usize>,
}

impl Table {
    fn load(scope: &str) -> Self {
        let rows =
            include_str!("fields.tsv").lines().map(|line| line.split('\t').collect::<Vec<_>>());
        let fields: Vec<Field> = rows
            .filter(|row| row[0] == scope)
            .map(|row| Field {
                stage: Stage::of_tool(&format!("occ-{}", row[1])).unwrap_or(Stage::Source),
                name: row[2],
                kind: row[3],
                unit: row[4],
                meaning: row[5],
            })
            .collect();
        let index = fields.iter().enumerate().map(|(index, field)| (field.name, index)).collect();
        Self { fields, index }
    }

    fn get(&self, name: &str) -> Option<&Field> {
        self.index.get(name).map(|&index| &self.fields[index])
    }
}

static SAMPLE: LazyLock<Table> = LazyLock::new(|| Table::load("sample"));
static RECORD: LazyLock<Table> = LazyLock::new(|| Table::load("record"));

pub fn sample_fields() -> &'static [Field] {
    &SAMPLE.fields
}

pub fn record_fields() -> &'static [Field] {
    &RECORD.fields
}

pub fn sample_field(name: &str) -> Option<&'static Field> {
    SAMPLE.get(name)
}

/// A sample field's place in the table; the last for one that is not there.
pub(crate) fn sample_rank(name: &str) -> usize {
    SAMPLE.index.get(name).copied().unwrap_or(usize::MAX)
}

pub fn record_field(name: &str) -> Option<&'static Field> {
    RECORD.get(name)
}

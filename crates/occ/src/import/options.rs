//! What a user can say about a file that does not say it itself.

use super::names;
use crate::catalog::CatalogArgs;
use serde::Serialize;
use std::str::FromStr;

#[derive(clap::Args, Clone, Debug, Default, Serialize)]
#[command(about = None, long_about = None)]
pub struct Options {
    /// Take a field from a column, given by name or number. The field's ending
    /// is the column's unit, if the file states none: radius_m=R, bending_urad=3
    #[arg(short, long = "column", value_name = "FIELD=COLUMN", value_delimiter = ',')]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<Mapping>,
    /// A value that means no value, besides the usual -999, -9999.9 and the like
    #[arg(long = "fill", value_name = "VALUE", allow_hyphen_values = true)]
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fills: Vec<f64>,
    /// The planet [default: the file's own, or else mars]
    #[arg(long, value_name = "NAME")]
    pub body: Option<String>,
    /// The ground's altitude above the mean radius, for a Mars Climate Database
    /// profile whose heights are above the surface
    #[arg(long, value_name = "KM", allow_hyphen_values = true)]
    pub surface_km: Option<f64>,
    #[command(flatten)]
    #[serde(flatten)]
    pub catalog: CatalogArgs,
}

/// One `--column`.
#[derive(Clone, Debug, Serialize)]
pub struct Mapping {
    pub field: String,
    pub column: String,
}

impl FromStr for Mapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (field, column) = text.split_once('=').ok_or("write it like temperature_k=T")?;
        if !names::is_field(field.trim()) {
            return Err(format!(
                "{field} is not a field with its unit; write the field first, like radius_km=R"
            ));
        }
        Ok(Self { field: field.trim().to_owned(), column: column.trim().to_owned() })
    }
}

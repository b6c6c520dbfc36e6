//! Writing a classic netCDF file, which every netCDF library can read.

use super::records::Kind;
pub use netcdf_writer::DimensionId;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions, VariableId};

/// Why a file could not be put together.
#[derive(Debug, thiserror::Error)]
#[error("cannot make a netCDF file: {0}")]
pub struct WriteError(#[from] netcdf_writer::Error);

/// A file in memory, or only its head.
#[derive(Default)]
pub struct Writer(NcFileBuilder);

/// Names and their text.
pub type Attributes<'a> = [(&'a str, &'a str)];

impl Writer {
    /// Adds global attributes.
    pub fn describe(&mut self, attributes: &Attributes) -> Result<(), WriteError> {
        for &(name, text) in attributes {
            self.0.add_attribute(name, NcAttrValue::Chars(text.to_owned()))?;
        }
        Ok(())
    }

    pub fn dimension(&mut self, name: &str, size: usize) -> Result<DimensionId, WriteError> {
        Ok(self.0.add_dimension(name, size as u64)?)
    }

    /// A dimension, and the variable of the same name that holds its values. None may be missing.
    pub fn coordinate(
        &mut self,
        name: &str,
        values: &[f64],
        attributes: &Attributes,
    ) -> Result<DimensionId, WriteError> {
        let dimension = self.dimension(name, values.len())?;
        let variable = self.0.add_variable::<f64>(name, &[dimension])?;
        for &(name, text) in attributes {
            self.0.add_variable_attribute(variable, name, NcAttrValue::Chars(text.to_owned()))?;
        }
        self.0.write_variable(variable, values)?;
        Ok(dimension)
    }

    /// A dimension whose values follow the [`Self::head`].
    pub fn unlimited_dimension(&mut self, name: &str) -> Result<DimensionId, WriteError> {
        Ok(self.0.add_unlimited_dimension(name)?)
    }

    /// Adds a variable with no values, and those of its attributes that are not empty.
    /// Text gets a last dimension of its own.
    pub fn declare(
        &mut self,
        name: &str,
        kind: Kind,
        dimensions: &[DimensionId],
        attributes: &Attributes,
    ) -> Result<VariableId, WriteError> {
        let (variable, own) = match kind {
            Kind::Real => {
                let fill = ("_FillValue", NcAttrValue::Doubles(vec![f64::NAN]));
                (self.0.add_variable::<f64>(name, dimensions)?, Some(fill))
            }
            Kind::Integer => (self.0.add_variable::<i32>(name, dimensions)?, None),
            Kind::Text { bytes } => {
                let length = self.dimension(&format!("{name}_strlen"), bytes.max(1))?;
                let encoding = ("_Encoding", NcAttrValue::Chars("utf-8".to_owned()));
                (self.0.add_char_variable(name, &[dimensions, &[length]].concat())?, Some(encoding))
            }
        };
        let stated = attributes.iter().filter(|(_, text)| !text.is_empty());
        let stated = stated.map(|&(name, text)| (name, NcAttrValue::Chars(text.to_owned())));
        for (name, value) in own.into_iter().chain(stated) {
            self.0.add_variable_attribute(variable, name, value)?;
        }
        Ok(variable)
    }

    /// Adds doubles, whose fill is NaN.
    pub fn reals(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        values: &[f64],
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        let variable = self.declare(name, Kind::Real, dimensions, attributes)?;
        Ok(self.0.write_variable(variable, values)?)
    }

    pub fn integers(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        values: &[i32],
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        let variable = self.declare(name, Kind::Integer, dimensions, attributes)?;
        Ok(self.0.write_variable(variable, values)?)
    }

    /// Adds UTF-8 text, with a last dimension as long as the longest.
    pub fn strings(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        values: &[String],
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        let bytes = values.iter().map(String::len).fold(1, usize::max);
        let variable = self.declare(name, Kind::Text { bytes }, dimensions, attributes)?;
        let padded =
            values.iter().flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(bytes));
        Ok(self.0.write_char_variable(variable, &padded.collect::<Vec<u8>>())?)
    }

    pub fn finish(self) -> Result<Vec<u8>, WriteError> {
        Ok(self.0.to_vec(NcWriteOptions::offset64())?.1)
    }

    /// The beginning of a file whose unlimited dimension has this `length`. The caller writes
    /// the rest, as [`Slab`](super::records::Slab)s.
    pub fn head(self, length: u32) -> Result<Vec<u8>, WriteError> {
        let mut bytes = self.finish()?;
        // The length follows the four bytes that name the format.
        bytes[4..8].copy_from_slice(&length.to_be_bytes());
        Ok(bytes)
    }
}

//! Writing a classic netCDF file, which every netCDF library can read.

pub use netcdf_writer::DimensionId;
use netcdf_writer::{NcAttrValue, NcFileBuilder, NcWriteOptions, VariableId};

/// Why a file could not be put together.
#[derive(Debug, thiserror::Error)]
#[error("cannot make a netCDF file: {0}")]
pub struct WriteError(#[from] netcdf_writer::Error);

/// A file in memory.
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

    /// Adds the attributes that are not empty.
    fn annotate(
        &mut self,
        variable: VariableId,
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        for &(name, text) in attributes.iter().filter(|(_, text)| !text.is_empty()) {
            self.0.add_variable_attribute(variable, name, NcAttrValue::Chars(text.to_owned()))?;
        }
        Ok(())
    }

    /// Adds doubles, whose fill is NaN.
    pub fn reals(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        values: &[f64],
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        let variable = self.0.add_variable::<f64>(name, dimensions)?;
        self.0.add_variable_attribute(
            variable,
            "_FillValue",
            NcAttrValue::Doubles(vec![f64::NAN]),
        )?;
        self.0.write_variable(variable, values)?;
        self.annotate(variable, attributes)
    }

    pub fn integers(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        values: &[i32],
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        let variable = self.0.add_variable::<i32>(name, dimensions)?;
        self.0.write_variable(variable, values)?;
        self.annotate(variable, attributes)
    }

    /// Adds UTF-8 text, with a last dimension as long as the longest.
    pub fn strings(
        &mut self,
        name: &str,
        dimensions: &[DimensionId],
        values: &[String],
        attributes: &Attributes,
    ) -> Result<(), WriteError> {
        let width = values.iter().map(String::len).fold(1, usize::max);
        let length = self.dimension(&format!("{name}_strlen"), width)?;
        let variable = self.0.add_char_variable(name, &[dimensions, &[length]].concat())?;
        let padded =
            values.iter().flat_map(|text| text.bytes().chain(std::iter::repeat(0)).take(width));
        self.0.write_char_variable(variable, &padded.collect::<Vec<u8>>())?;
        self.annotate(variable, &[attributes, &[("_Encoding", "utf-8")]].concat())
    }

    pub fn finish(self) -> Result<Vec<u8>, WriteError> {
        Ok(self.0.to_vec(NcWriteOptions::offset64())?.1)
    }
}

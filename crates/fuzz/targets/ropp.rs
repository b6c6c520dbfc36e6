//! ROPP's netCDF, through each of its occultations.
#![no_main]

use occ_formats::netcdf::Dataset;
use occ_formats::ropp;

libfuzzer_sys::fuzz_target!(
    // The reader catches its library's panics. One that escapes still aborts.
    init: std::panic::set_hook(Box::new(|_| {})),
    |bytes: &[u8]| {
        let Ok(dataset) = Dataset::from_bytes(bytes) else { return };
        for one in ropp::read(&dataset).into_iter().flatten().flatten() {
            let phases = one.bands.iter().map(|band| &band.excess_phase_m);
            let mut series = phases.chain(&one.transmitter.km).chain(&one.receiver.km);
            assert!(series.all(|own| own.len() == one.time_s.len()));
        }
    }
);

//! The header field `fingerprints`: short digests of what each stage wrote.

use super::access::Header;
use occ_stream::fields::header;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// For each tool, the [`Record::fingerprint`](occ_stream::Record::fingerprint) of its
/// main sample fields as it left them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fingerprints(pub BTreeMap<String, BTreeMap<String, String>>);

impl Header for Fingerprints {
    const NAME: &'static str = header::FINGERPRINTS;
}

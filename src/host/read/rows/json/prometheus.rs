//! What the answer to a Prometheus query means beyond its JSON.

use serde_json::Value;

use super::records::scalar;
use crate::host::read::error::{Error, Result, quoted};
use crate::host::read::source::Reading;

const NAME: &str = "__name__";
/// The label of a classic histogram's bucket.
const BUCKET: &str = "le";

/// Whether `record` is one series of an answer.
pub fn is_series(record: &Value) -> bool {
    let keys = ["value", "values", "histogram", "histograms"];
    record["metric"].is_object() && keys.iter().any(|key| record[key].is_array())
}

/// What a document has shown so far of being such an answer.
#[derive(Default)]
pub struct Answer {
    is_vector: bool,
    failed: bool,
    error: Option<String>,
    /// The labels of the first series.
    first: Option<Value>,
}

impl Answer {
    /// Takes `text`, which is under `key` at the top of the document.
    pub fn field(&mut self, key: &str, text: &str, reading: &Reading<'_>) {
        match key {
            "status" => self.failed = text == "error",
            "error" => self.error = Some(quoted(text)),
            // Some of the data may be missing.
            "warnings" if !text.is_empty() => {
                reading.warn(format_args!("it warns: {}", quoted(text)))
            }
            _ => {}
        }
    }

    pub fn result_type(&mut self, kind: &str) -> Result<()> {
        self.is_vector = kind == "vector";
        match kind {
            "vector" => Ok(()),
            "matrix" => Err(range_query()),
            _ => Err(Error::new(format_args!("the query gave a {}, with no labels", quoted(kind)))
                .hint("ask for a series for each pair, as sum by (…) does")),
        }
    }

    /// The heading and cell of each column of `series`: its sample, and then its labels.
    pub fn cells<'a>(&mut self, series: &'a Value) -> Result<Vec<(&'a str, &'a str)>> {
        let labels = &series["metric"];
        let first = self.first.get_or_insert_with(|| labels.clone());
        let sample = match series["value"].as_array().map(Vec::as_slice) {
            _ if labels[NAME] != first[NAME] => {
                return Err(Error::new("the series are of several metrics").hint("query one"));
            }
            _ if labels[BUCKET] != first[BUCKET] => {
                return Err(Error::new("the series are a histogram's buckets, which overlap")
                    .hint("query its _count, or its histogram_quantile"));
            }
            // A rate over no samples, divided by another.
            Some([_, sample]) if sample == "NaN" => "n/a",
            Some([_, sample]) => scalar(sample),
            Some(_) => return Err(Error::new("a sample is not a time and a value")),
            None if series["histogram"].is_array() => {
                return Err(Error::new("a series is a histogram, not a number")
                    .hint("query its histogram_count, or its histogram_quantile"));
            }
            None => return Err(range_query()),
        };
        // A metric's name ends with the unit of its values.
        let heading = labels[NAME].as_str().unwrap_or("sample value");
        let labels = labels.as_object().into_iter().flatten().filter(|(label, _)| *label != NAME);
        let labels = labels.map(|(label, text)| (label.as_str(), scalar(text)));
        Ok([(heading, sample)].into_iter().chain(labels).collect())
    }

    pub fn finish(self) -> Result<()> {
        match self.error {
            Some(error) if self.failed => {
                Err(Error::new(format_args!("the query failed: {error}")))
            }
            _ if self.failed => Err(Error::new("the query failed")),
            _ if self.is_vector && self.first.is_none() => {
                Err(Error::new("the query matched no series"))
            }
            _ => Ok(()),
        }
    }
}

fn range_query() -> Error {
    Error::new("this answers a range query").hint("use an instant query")
}

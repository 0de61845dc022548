//! The paper's method, step by step.

use crate::host::failure::Failure;
use crate::host::read;
use crate::host::report::Subject;
use crate::host::report::explain::Explanation;
use crate::host::run::{Allowance, Memory};
use crate::host::wording::spelt;
use crate::plan::paper;
use crate::{Error, Input};

pub fn explain<'a>(
    input: &'a read::Input,
    allowance: Allowance<'_>,
) -> Result<Explanation<'a>, Failure> {
    let subject = Subject::new(input)?;
    super::refusal::for_paper(subject)?;
    let whole = subject.whole()?;
    let problem = whole.problem();
    let mut memory = Memory::new(paper::workspace_size(problem.sites(), problem.files()))?;
    let (outcome, _) = allowance.run("coloring", problem.weight(), |budget| {
        paper::plan(problem, budget, memory.workspace())
    });
    Explanation::new(subject, outcome.map_err(refusal)?)
}

fn refusal(error: Error) -> Failure {
    let flag = match error {
        Error::Unsupported(Input::Copies) => "--copies",
        Error::Unsupported(Input::Rules) => "--rules",
        Error::Unsupported(Input::MaxLatency) => "the max_latency_ms column of --sites",
        Error::Unsupported(Input::Current) => "--current",
        _ => return error.into(),
    };
    Failure::new(format!("the paper's method has no place for {}; `plan` does", spelt(flag)))
}

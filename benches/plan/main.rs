//! The planner's benchmarks: `cargo bench --bench plan -- [speed | scale | deadline | sweep | tight] [--help]`.
//!
//! `PYTHON` names an interpreter that has numpy, highspy and ortools. This program starts `driver.py`
//! in it, which makes the problems and runs the peers, and calls back with `--time` for each library
//! call to be timed.

use std::io::{self, BufRead};
use std::process::{Command, ExitCode};
use std::time::{Duration, Instant};
use std::{env, fs};

use geoplace::{
    Budget, Demand, Network, Place, Problem, Progress, Ratio, Rule, RuleKind, Rules, Stretch,
    Weight, Workspace, plan,
};
use serde_json::{Value, from_value, json};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// A call is repeated for this long, and its median time counts.
const REPEAT: Duration = Duration::from_millis(300);

/// A problem and when to stop, as `library.py` sends them: a line of JSON, then the demand as
/// little-endian 64-bit numbers.
struct Job {
    rtt: Vec<u32>,
    capacity: Vec<u32>,
    files: usize,
    demand: Vec<Weight>,
    copies: u32,
    list: Vec<Rule>,
    zones: Option<Vec<u32>>,
    regions: Option<Vec<u32>>,
    max_latency: Option<Vec<u32>>,
    current: Option<Vec<u8>>,
    max_moves: Option<u64>,
    stretch: Stretch,
    /// The share of the cost that the bound may fall short by; without it, the proof is awaited.
    gap: Option<f64>,
    time_limit: Duration,
}

impl Job {
    fn read(mut input: impl BufRead) -> Result<Self> {
        let mut line = String::new();
        input.read_line(&mut line)?;
        let mut header: Value = serde_json::from_str(&line)?;
        let mut field = |name: &str| header[name].take();
        let capacity: Vec<u32> = from_value(field("capacity"))?;
        let files = from_value(field("files"))?;
        let mut demand = vec![0; capacity.len() * files];
        for weight in &mut demand {
            let mut bytes = [0; 8];
            input.read_exact(&mut bytes)?;
            *weight = Weight::from_le_bytes(bytes);
        }
        let rules: Vec<(String, bool, u32, u32)> = from_value(field("rules"))?;
        Ok(Self {
            rtt: from_value(field("rtt"))?,
            capacity,
            files,
            demand,
            copies: from_value(field("copies"))?,
            list: rules.into_iter().map(rule).collect(),
            zones: from_value(field("zones"))?,
            regions: from_value(field("regions"))?,
            max_latency: from_value(field("max_latency"))?,
            current: from_value(field("current"))?,
            max_moves: from_value(field("max_moves"))?,
            stretch: stretch(field("stretch"))?,
            gap: from_value(field("gap"))?,
            time_limit: Duration::from_secs_f64(from_value(field("seconds"))?),
        })
    }

    /// Does all that a caller must, from checking the tables to allocating the workspace.
    fn run(&self) -> Result<(Duration, Value)> {
        let start = Instant::now();
        let mut rules = Rules::default();
        (rules.copies, rules.list, rules.max_moves) = (self.copies, &self.list, self.max_moves);
        (rules.zones, rules.regions) = (self.zones.as_deref(), self.regions.as_deref());
        (rules.max_latency, rules.current) = (self.max_latency.as_deref(), self.current.as_deref());
        let network = Network::new(&self.rtt, &self.capacity)?;
        let problem = Problem::new(network, Demand::new(self.files, &self.demand))?;
        let problem = problem.with_rules(rules)?;

        let size = plan::workspace_size(problem.sites(), self.files, self.list.len());
        let mut buffer = Box::new_uninit_slice(size);
        let mut stop = |progress: &Progress| {
            let close =
                |(cost, gap): (u64, f64)| progress.bound as f64 >= (1.0 - gap) * cost as f64;
            progress.cost.zip(self.gap).is_some_and(close) || start.elapsed() > self.time_limit
        };
        let budget = &mut Budget::unlimited().with_stop(&mut stop);
        let outcome = plan(&problem, self.stretch, budget, Workspace::uninit(&mut buffer))?;
        let elapsed = start.elapsed();

        let Some(plan) = outcome.plan() else {
            return Ok((elapsed, json!({ "no_plan": format!("{outcome:?}") })));
        };
        let result = json!({
            "cost": plan.cost,
            "bound": plan.bound,
            "optimal": plan.optimal,
            "stretch": plan.stretch.to_string(),
            "stretch_proven": plan.stretch_proven(),
        });
        Ok((elapsed, result))
    }
}

fn rule((kind, in_region, place, file): (String, bool, u32, u32)) -> Rule {
    let kind = match &*kind {
        "pin" => RuleKind::Pin,
        "forbid" => RuleKind::Forbid,
        _ => RuleKind::Only,
    };
    Rule::new(kind, if in_region { Place::Region(place) } else { Place::Site(place) }, file)
}

fn stretch(value: Value) -> Result<Stretch> {
    Ok(match value.as_str() {
        Some("least") => Stretch::Least,
        Some("none") => Stretch::None,
        _ => {
            let (numerator, denominator) = from_value(value)?;
            Stretch::AtMost(Ratio::new(numerator, denominator).ok_or("a stretch over 0")?)
        }
    })
}

/// The most memory that this process has had resident, where Linux says.
fn peak_bytes() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(1024 * kibibytes.parse::<u64>().ok()?)
}

fn time() -> Result<()> {
    let job = Job::read(io::stdin().lock())?;
    let (first, mut result) = job.run()?;
    result["peak_bytes"] = json!(peak_bytes());
    let mut times = vec![first];
    while times.iter().sum::<Duration>() < REPEAT {
        times.push(job.run()?.0);
    }
    times.sort();
    result["seconds"] = json!(times[times.len() / 2].as_secs_f64());
    println!("{result}");
    Ok(())
}

fn main() -> Result<ExitCode> {
    // Cargo adds `--bench`.
    let arguments: Vec<_> = env::args_os().skip(1).filter(|it| it != "--bench").collect();
    if arguments == ["--time"] {
        return time().map(|()| ExitCode::SUCCESS);
    }
    let status = Command::new(env::var_os("PYTHON").unwrap_or_else(|| "python3".into()))
        .args(["-B", concat!(env!("CARGO_MANIFEST_DIR"), "/benches/plan/driver.py")])
        .args(arguments)
        .env("GEOPLACE_TIMER", env::current_exe()?)
        .envs(option_env!("CARGO_BIN_EXE_geoplace").map(|path| ("GEOPLACE", path)))
        .status()?;
    Ok(if status.success() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

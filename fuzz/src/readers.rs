//! Gives a file to one of the host layer's readers, and checks what comes out.

use std::path::PathBuf;
use std::sync::LazyLock;
use std::{env, fs};

use geoplace::Problem;
use geoplace_host::read::{
    Error, Files, Gaps, Input, Mark, Options, Placement, Source, Symmetric, TimeUnit, encoding,
    printable, to_cell,
};

/// The files that go with the one under test. They are JSON because that is the quickest to read.
const FILES: [(&str, &str); 5] = [
    (
        "rtt",
        r#"{"Lima":{"Oslo":210,"São Paulo":61,"7":9},"Oslo":{"São Paulo":190,"7":8},"São Paulo":{"7":5}}"#,
    ),
    ("demand", r#"{"Lima":{"eu/a":1,"eu/b":2,"Logs":3,"logs":4,"=1":5}}"#),
    ("sites", r#"[{"site":"Oslo","zone":"z","region":"EU"},{"site":"Lima","region":"SA"}]"#),
    ("file", ""),
    ("pings/Oslo.txt", "1/2/3/4:Lima"),
];

#[derive(Clone, Copy)]
pub enum Reader {
    Rtt,
    Demand,
    Sites,
    Catalog,
    Rules,
    Placement,
}

impl Reader {
    pub const ALL: [Self; 6] =
        [Self::Rtt, Self::Demand, Self::Sites, Self::Catalog, Self::Rules, Self::Placement];

    /// The options under which it reads `file`, in one of eight variants.
    fn options(self, variant: usize) -> Options {
        let file = source(match (self, variant) {
            (_, 4) => "file#p50",
            (Self::Rtt, 7) => "pings",
            (Self::Demand, 6) => "file#edge,path",
            (Self::Demand, 7) => "file#edge,path,p50",
            _ => "file",
        });
        let mut it = Options {
            rtt: source("rtt"),
            files: Files::Demand(source("demand")),
            capacity: None,
            sites: None,
            copies: 1,
            rules: None,
            current: None,
            max_moves: None,
            drop_unlisted: false,
            rtt_unit: None,
            samples: None,
            symmetric: None,
            multi_hop: false,
            gaps: Vec::new(),
            only: Vec::new(),
            dialect: Default::default(),
            logs: Default::default(),
            store: Default::default(),
        };
        match self {
            Self::Rtt => (it.rtt, it.files) = (file, Files::Numbered(2)),
            Self::Demand if variant == 1 => it.store.writes = Some(file),
            Self::Catalog => it.store.catalog = Some(file),
            Self::Demand => it.files = Files::Demand(file),
            Self::Sites => (it.sites, it.files) = (Some(file), Files::Numbered(2)),
            Self::Rules => (it.sites, it.rules) = (Some(source("sites")), Some(file)),
            Self::Placement => it.current = matches!(variant, 1 | 6 | 7).then_some(file),
        }
        match (self, variant) {
            (_, 2) => it.dialect.decimal = Some(Mark::Comma),
            (_, 3) => it.dialect.encoding = encoding("shift_jis").ok(),
            (Self::Rtt, 1) => it.samples = "p90".parse().ok(),
            (Self::Rtt, 5) => (it.multi_hop, it.gaps) = (true, vec![Gaps::Estimate, Gaps::Drop]),
            (Self::Sites, 1) => it.store.max_bill = "1e30".parse().ok(),
            (Self::Placement, 6) => it.store.writes = Some(source("demand")),
            (Self::Rtt, 6) => {
                (it.symmetric, it.rtt_unit) = (Some(Symmetric::Mean), Some(TimeUnit::Us))
            }
            (Self::Sites, 5) => it.gaps = vec![Gaps::Estimate],
            (Self::Sites, 6) => it.gaps = vec![Gaps::Estimate, Gaps::Drop],
            (Self::Sites, 7) => it.only = vec!["EU,L*".into()],
            (Self::Rules, 6) => it.only = vec!["EU".into()],
            (Self::Rules, 7) => it.only = vec!["Lima,7".into()],
            (Self::Placement, 1) => it.drop_unlisted = true,
            (Self::Demand, 5) | (Self::Placement, 5 | 7) => it.only = vec!["Oslo".into()],
            _ => {}
        }
        it
    }
}

/// Where the files are. The fuzzer never returns to `main`, so `fuzz/run` removes it.
static FOLDER: LazyLock<PathBuf> = LazyLock::new(|| {
    let folder = env::temp_dir().join(format!("geoplace-fuzz-{}", std::process::id()));
    fs::create_dir_all(folder.join("pings")).unwrap();
    FILES.iter().for_each(|(name, content)| fs::write(folder.join(name), content).unwrap());
    fs::hard_link(folder.join("file"), folder.join("pings/Lima.txt")).unwrap();
    folder
});

fn source(name: &str) -> Source {
    FOLDER.join(name).into_os_string().into()
}

/// Reads `file`, with options that its length picks.
pub fn read_as(reader: Reader, file: &[u8]) {
    let source = write(file);
    let read = reader.options(file.len() % 8).load().and_then(|mut input| {
        check_input(&input);
        match reader {
            Reader::Rtt | Reader::Demand | Reader::Sites | Reader::Catalog => {
                check_names_come_back(&mut input)
            }
            Reader::Placement if input.current.is_none() => {
                let placement = input.read_placement(&source)?;
                check_placement(&placement, &input.problem().unwrap());
            }
            Reader::Rules | Reader::Placement => {}
        }
        Ok::<_, Error>(input.notes)
    });
    match read {
        Ok(notes) => notes.iter().for_each(|note| check_message(&note.to_string())),
        Err(error) => check_message(&error.to_string()),
    }
}

fn write(file: &[u8]) -> Source {
    fs::write(FOLDER.join("file"), file).unwrap();
    source("file")
}

/// A message names its file or flag, and nothing in it acts on a terminal.
fn check_message(message: &str) {
    let names_flag = message.trim_start_matches("warning: ").starts_with("--");
    assert!(message.contains("geoplace-fuzz-") || names_flag, "{message}");
    assert!(message.lines().all(|line| printable(line) == line), "{message:?}");
}

fn check_input(input: &Input) {
    let problem = *input.store().expect("the core takes whatever the readers do").problem();
    assert!(input.sites.iter().is_sorted_by(|a, b| a < b));
    assert!(input.files.iter().is_sorted_by(|a, b| a < b));
    let mut rows = input.row_order.clone();
    rows.sort_unstable();
    assert!(rows.into_iter().eq(0..problem.sites()));
    assert!((0..input.rules.len()).all(|rule| input.rule_origin(rule).line > 0));
    input.current.iter().for_each(|current| check_placement(current, &problem));
}

fn check_placement(placement: &Placement, problem: &Problem<'_>) {
    assert_eq!(placement.held.len(), problem.sites() * problem.files());
    assert!(placement.held.iter().all(|&held| held <= 1));
    for slot in &placement.coded {
        assert!(slot.site < problem.sites());
        assert!(slot.coefficients.is_sorted_by(|a, b| a.0 < b.0));
        assert!(slot.coefficients.iter().all(|&(file, by)| file < problem.files() && by != 0));
    }
}

/// Whatever names were read, a placement that is written with them reads back the same.
fn check_names_come_back(input: &mut Input) {
    let (sites, files) = (input.sites.len(), input.files.len());
    let mut held = vec![0; sites * files];
    let mut table = csv::Writer::from_writer(Vec::new());
    table.write_record(["site", "file"]).unwrap();
    for (site, file) in (0..sites.max(files)).map(|turn| (turn % sites, turn % files)) {
        held[site * files + file] = 1;
        let cells = [to_cell(&input.sites[site]), to_cell(&input.files[file])];
        table.write_record(cells.iter().map(|cell| cell.as_bytes())).unwrap();
    }
    let table = table.into_inner().unwrap();
    let shown = String::from_utf8_lossy(&table);
    let placement = input.read_placement(&write(&table));
    assert_eq!(placement.unwrap_or_else(|error| panic!("{error}\n{shown}")).held, held, "{shown}");
}

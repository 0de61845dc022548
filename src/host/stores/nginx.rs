//! nginx: for each site, a configuration that sends every read to its nearest holder.
//!
//! A `map` gives each path a route, which is a list of sites, and a chain of locations tries them in
//! turn. An upstream of backups would not keep their order, nor share a site's open connections.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use super::Result;
use super::address::Addresses;
use super::logs::FORWARDED;
use super::plan::{Holders, Plan, folders_of};
use super::script::is_hidden;
use super::seaweedfs::check_volumes;
use crate::host::wording::quoted;

/// nginx lets a request change its location ten times, and the end of the chain takes one.
const MAX_TRIES: usize = 9;
/// nginx reads its configuration through a buffer of 4,096 bytes, which must hold a whole word.
const MAX_WORD: usize = 4000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routes {
    /// Right before, during and after the moves.
    Moving,
    /// Right after the last copy.
    Planned,
}

/// Each field has the meaning of the flag of its name.
#[derive(Clone, Debug, Default)]
pub struct NginxOptions {
    pub listen: Option<String>,
    pub volumes: bool,
    pub fragment: bool,
}

/// Which part of a request's path a map looks up. Later ones are asked first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Volume,
    Folder { depth: usize },
    File,
}

/// What the configurations of all sites share.
pub struct Nginx<'a> {
    plan: &'a Plan,
    options: &'a NginxOptions,
    addresses: Vec<String>,
    /// Each map's keys as nginx reads them, with their files.
    maps: BTreeMap<Level, Vec<(String, &'a str)>>,
}

impl<'a> Nginx<'a> {
    pub fn new(plan: &'a Plan, addresses: &Addresses, options: &'a NginxOptions) -> Result<Self> {
        let addresses = addresses.of(&plan.sites, None)?;
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_.:[]/*".contains(c);
        let mut words = addresses.iter().chain(&options.listen);
        if let Some(odd) =
            words.find(|word| word.is_empty() || !word.chars().all(is_plain) || word.contains("//"))
        {
            return Err(format!(
                "{} is no address for nginx; give HOST:PORT or unix:PATH",
                quoted(odd)
            ));
        }
        let maps = if options.volumes {
            check_volumes(plan)?;
            [(Level::Volume, plan.files.keys().map(|file| (file.clone(), &**file)).collect())]
                .into()
        } else {
            maps_of(&plan.paths()?)?
        };
        Ok(Self { plan, options, addresses, maps })
    }

    pub fn configuration(&self, reader: usize, routes: Routes) -> Result<String> {
        let anywhere = self.plan.nearest_first(reader, "", 0..self.plan.readers())?;
        let anywhere = &anywhere[..anywhere.len().min(MAX_TRIES)];
        let keys = self.maps.values().flatten();
        let longest = keys.clone().map(|(key, _)| key.len()).max().unwrap_or(0);
        let mut text = format!(
            "# These two must come before any other map.\n\
             map_hash_bucket_size {};\nmap_hash_max_size {};\n\n",
            (4 * (longest + 16)).next_power_of_two().max(256),
            (4 * keys.count()).max(2048),
        );
        for (site, address) in self.addresses.iter().enumerate() {
            let name = self.plan.sites[site].escape_debug();
            let _ = writeln!(
                text,
                "upstream geoplace_{site} {{ server {address}; keepalive 64; }} # {name}"
            );
        }

        text += "\n# A route lists sites by their numbers above. What the plan does not know may be anywhere.\n";
        let (mut otherwise, mut tries) = (listed(anywhere), anywhere.len());
        for (&level, keys) in &self.maps {
            let (subject, name) = subject(level, &mut text);
            let _ = writeln!(text, "map {subject} {name} {{\n    default {otherwise};");
            for (key, file) in keys {
                let route = self.route(reader, file, routes)?;
                if !route.is_empty() {
                    tries = tries.max(route.len());
                    let _ = writeln!(text, "    {key} {};", listed(&route));
                }
            }
            text += "}\n";
            otherwise = name;
        }
        for passed in 0..tries {
            let pattern = format!(r"~^(?:\d+ ){{{passed}}}(\d+)");
            let _ =
                writeln!(text, "map {otherwise} $geoplace_try_{passed} {{ \"{pattern}\" $1; }}");
        }
        text += &self.server(tries);

        let (site, routes) = (self.plan.sites[reader].escape_debug(), format!("{routes:?}"));
        let title = format!("# {routes} routes of {site}, written by geoplace.\n");
        Ok(match self.options.fragment {
            true => format!("{title}{text}"),
            false => format!("{title}events {{}}\n\nhttp {{\n{text}}}\n"),
        })
    }

    /// The sites that `reader` asks for `file`, in order.
    ///
    /// While files move, today's holders come first. They only lose copies and the others only gain
    /// them, so a read that finds nothing at the first cannot be too early for the second.
    fn route(&self, reader: usize, file: &str, routes: Routes) -> Result<Vec<usize>> {
        let Holders { today, planned } = &self.plan.files[file];
        let nearest_first = |holders: &BTreeSet<usize>| {
            self.plan.nearest_first(reader, file, holders.iter().copied())
        };
        let mut route = nearest_first(if routes == Routes::Moving { today } else { planned })?;
        if routes == Routes::Moving {
            route.extend(nearest_first(&(planned - today))?);
        }
        if route.len() > MAX_TRIES && routes == Routes::Moving {
            let Some(lasting) =
                route.iter().position(|site| today.contains(site) && planned.contains(site))
            else {
                return Err(format!(
                    "{} moves among more sites than the {MAX_TRIES} that nginx can try; pin one of its copies",
                    quoted(file)
                ));
            };
            route.swap(lasting, lasting.min(MAX_TRIES - 1));
        }
        // A volume is offline for a moment at each holder in turn, when its replication changes.
        if self.options.volumes && today.len() != planned.len() {
            route.extend_from_within(..);
        }
        route.truncate(MAX_TRIES);
        Ok(route)
    }

    fn server(&self, tries: usize) -> String {
        let listen = self.options.listen.as_deref().unwrap_or("80");
        let mut text = format!(
            r#"
server {{
    listen {listen};
    proxy_http_version 1.1;
    proxy_set_header Connection "";
    proxy_set_header Host $host;
    # By this, geoplace knows not to count the read again in the holder's log.
    proxy_set_header User-Agent {FORWARDED};
    proxy_connect_timeout 2s;
    proxy_intercept_errors on;
    recursive_error_pages on;
"#
        );
        for passed in 0..tries {
            let next =
                if passed + 1 < tries { format!("@try_{}", passed + 1) } else { "@end".into() };
            let (location, guard): (String, String) = match passed {
                0 => ("/".into(), "if ($request_method !~ ^(GET|HEAD)$) { return 405; }".into()),
                _ => (
                    format!("@try_{passed}"),
                    format!(
                        "if ($geoplace_try_{passed} = \"\") {{ error_page 404 = @end; return 404; }}"
                    ),
                ),
            };
            let _ = write!(
                text,
                "
    location {location} {{
        {guard}
        error_page 404 500 502 503 504 = {next};
        proxy_pass http://geoplace_$geoplace_try_{passed};
    }}
"
            );
        }
        text + r#"
    # A file is missing only if every site that was asked says so.
    location @end {
        if ($upstream_status ~ "5\d\d") { return 502; }
        return 404;
    }
}
"#
    }
}

fn listed(route: &[usize]) -> String {
    format!("\"{}\"", route.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
}

/// The variable that the map of `level` looks up, and the one that it sets. Defines the first in `text`.
fn subject(level: Level, text: &mut String) -> (String, String) {
    let (name, pattern) = match level {
        Level::File => return ("$uri".into(), "$geoplace_file_route".into()),
        Level::Volume => ("$geoplace_volume".into(), r"~^/(\d+)[,/]".into()),
        Level::Folder { depth } => {
            (format!("$geoplace_folder_{depth}"), format!("~^(/(?:[^/]+/){{{depth}}})"))
        }
    };
    let _ = writeln!(text, "map $uri {name} {{ \"{pattern}\" $1; }}");
    (name.clone(), name + "_route")
}

/// The keys for the files at these `paths`.
fn maps_of<'a>(paths: &BTreeMap<&str, &'a str>) -> Result<BTreeMap<Level, Vec<(String, &'a str)>>> {
    let mut spellings = BTreeMap::<String, usize>::new();
    paths.keys().for_each(|path| *spellings.entry(path.to_ascii_lowercase()).or_default() += 1);
    let mut maps = BTreeMap::<_, Vec<_>>::new();
    for (&path, &file) in paths {
        // A plain key matches in any case, so it would take the reads of a name that differs only in that.
        let lower = path.to_ascii_lowercase();
        let has_twin =
            spellings[&lower] > 1 || folders_of(&lower).any(|it| spellings.contains_key(it));
        let level = match path.ends_with('/') {
            true => Level::Folder { depth: path.matches('/').count() },
            false => Level::File,
        };
        let front_page =
            path.strip_suffix("index.html").filter(|it| it.is_empty() || it.ends_with('/'));
        for path in [path].into_iter().chain(front_page) {
            let key = key(path, has_twin);
            if key.len() > MAX_WORD {
                return Err(format!("{} is too long for nginx", quoted(file)));
            }
            maps.entry(level).or_default().push((key, file));
        }
    }
    Ok(maps)
}

fn key(path: &str, is_exact: bool) -> String {
    if !is_exact && !path.contains(is_hidden) {
        return format!("\"/{}\"", path.replace('\\', r"\\").replace('"', "\\\""));
    }
    let literal = |byte: u8| match byte {
        b'/' | b'-' | b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
            char::from(byte).to_string()
        }
        _ => format!(r"\x{byte:02x}"),
    };
    format!(r#""~^/{}\z""#, path.bytes().map(literal).collect::<String>())
}

//! With the `header` feature, writes the C header to `OUT_DIR/geoplace.h`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "header")]
    header::write().expect("cannot generate geoplace.h");
}

#[cfg(feature = "header")]
mod header {
    use std::error::Error;
    use std::path::Path;
    use std::{env, fs};

    const WIDTH: usize = 100;

    /// Fills in the template: a line `@name.rs@` becomes the declarations of that file.
    ///
    /// cbindgen sorts its output by kind of item. Running it on one file at a time keeps each topic
    /// together, under the prose that introduces it.
    pub fn write() -> Result<(), Box<dyn Error>> {
        let source = Path::new("src/ffi");
        println!("cargo::rerun-if-changed={}", source.display());
        let config = cbindgen::Config::from_file(source.join("cbindgen.toml"))?;
        let mut template = fs::read_to_string(source.join("geoplace.h.in"))?;
        for name in ["VERSION", "VERSION_MAJOR", "VERSION_MINOR", "VERSION_PATCH"] {
            let value = env::var(format!("CARGO_PKG_{name}"))?;
            template = template.replace(&format!("@{name}@"), &value);
        }

        let mut header = String::new();
        for line in template.lines() {
            match line.strip_prefix('@').and_then(|line| line.strip_suffix('@')) {
                Some(file) => header += declarations(&source.join(file), &config)?.trim(),
                None => header += line,
            }
            header.push('\n');
        }
        Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("geoplace.h"), header)?)
    }

    fn declarations(file: &Path, config: &cbindgen::Config) -> Result<String, Box<dyn Error>> {
        // cbindgen leaves out a type that no function of the file mentions, as with the enums that
        // only name the values of an integer.
        let mut config = config.clone();
        for line in fs::read_to_string(file)?.lines() {
            if let ["pub", "enum" | "struct", name, ..] = line.split(' ').collect::<Vec<_>>()[..] {
                config.export.include.push(name.to_owned());
            }
        }
        let mut text = Vec::new();
        cbindgen::Builder::new().with_config(config).with_src(file).generate()?.write(&mut text);
        // Rust's docs need the backticks, and an unused argument the underscore, that C does without.
        Ok(String::from_utf8(text)?.replace('`', "").replace("*_", "*").lines().map(wrap).collect())
    }

    /// Breaks a declaration after its commas, so that it fits the header's width.
    fn wrap(line: &str) -> String {
        if line.trim_start().starts_with("//") {
            return format!("{line}\n");
        }
        let (mut text, mut start) = (String::new(), 0);
        for part in line.split_inclusive(", ") {
            if !text.is_empty() && text.len() - start + part.trim_end().len() > WIDTH {
                text.pop();
                start = text.len() + 1;
                text += "\n    ";
            }
            text += part;
        }
        text + "\n"
    }
}

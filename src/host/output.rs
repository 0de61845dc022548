//! Where a report goes: standard output, or a file that is written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use same_file::Handle;
use tempfile::{NamedTempFile, PersistError};

use crate::host::failure::Failure;

/// The draft that was begun last. Its name is never used again.
static DRAFT: Mutex<Option<PathBuf>> = Mutex::new(None);

/// Removes a half-written draft, for a process that is about to end without unwinding.
pub fn discard_draft() {
    if let Ok(Some(draft)) = DRAFT.try_lock().as_deref() {
        let _ = fs::remove_file(draft);
    }
}

/// The files among `paths`, and standard input.
fn opened(paths: &[PathBuf]) -> impl Iterator<Item = io::Result<Handle>> {
    // Opening a named pipe here would wait for its writer, and then cut it off.
    paths.iter().filter(|path| path.is_file()).map(Handle::from_path).chain([Handle::stdin()])
}

/// Whether `path` is one of `files`, under any name.
fn is_one_of(files: impl IntoIterator<Item = io::Result<Handle>>, path: &Path) -> bool {
    Handle::from_path(path).is_ok_and(|own| files.into_iter().flatten().any(|file| file == own))
}

fn unwritable(path: &Path, error: &io::Error) -> Failure {
    let cause = match error.kind() {
        ErrorKind::NotFound => "its folder does not exist".to_owned(),
        ErrorKind::Other => error.to_string(),
        kind => kind.to_string(),
    };
    Failure::new(format!("cannot write {}: {cause}", path.display()))
}

/// An empty file beside `path`, with the permissions that `path` has or would get.
fn draft_of(path: &Path) -> io::Result<NamedTempFile> {
    let folder = path.parent().unwrap_or(path);
    let draft = tempfile::Builder::new().prefix(".geoplace-").make_in(folder, |name| {
        let path = Some(name.into());
        let file = File::create_new(name)?;
        *DRAFT.lock().unwrap_or_else(PoisonError::into_inner) = path;
        Ok(file)
    })?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}

#[derive(Debug)]
pub enum Destination {
    Stdout,
    /// A pipe or a device, which cannot be replaced and is written in place.
    Device(PathBuf),
    File(PathBuf),
    /// A file that must not exist yet.
    NewFile(PathBuf),
}

impl Destination {
    /// Checks that `path`, which `option` gave, can be written, before any time is spent on a report.
    pub fn open(option: &str, path: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let refuse = |cause: &str| Failure::new(format!("{option} {}: {cause}", path.display()));
        let file = match fs::metadata(path) {
            Ok(found) if found.is_dir() => return Err(refuse("this is a folder; name a file")),
            Ok(found) if !found.is_file() => return Ok(Self::Device(path.into())),
            Ok(_) if is_one_of(opened(inputs), path) => {
                return Err(refuse("this file is also an input; write to another one"));
            }
            // As with /dev/stdout: to replace that file would lose what it has been sent so far.
            Ok(_) if is_one_of([Handle::stdout()], path) => return Ok(Self::Stdout),
            Ok(found) if found.permissions().readonly() => {
                return Err(refuse("the file is read-only"));
            }
            // A link stays a link: the file it points to is replaced.
            Ok(_) => fs::canonicalize(path),
            Err(_) => std::path::absolute(path),
        };
        let file = file.and_then(|file| draft_of(&file).map(|_| file));
        file.map(Self::File).map_err(|error| unwritable(path, &error))
    }

    pub fn replaces_a_file(&self) -> bool {
        matches!(self, Self::File(path) if fs::metadata(path).is_ok_and(|old| old.len() > 0))
    }

    /// Writes what `render` gives. A reader that closes its pipe early has all it wants: no error.
    pub fn write(
        &self,
        render: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let send = |sink: &mut dyn Write| {
            let mut sink = BufWriter::with_capacity(1 << 16, sink);
            render(&mut sink).and_then(|()| sink.flush())
        };
        let (path, written) = match self {
            Self::Stdout => (Path::new("standard output"), send(&mut io::stdout().lock())),
            Self::Device(path) => {
                (&**path, File::options().write(true).open(path).and_then(|mut to| send(&mut to)))
            }
            Self::File(path) => (&**path, write_whole(path, send, NamedTempFile::persist)),
            Self::NewFile(path) => {
                (&**path, write_whole(path, send, NamedTempFile::persist_noclobber))
            }
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(unwritable(path, &error)),
            _ => Ok(()),
        }
    }
}

/// Fills a draft, and only then gives it its name by `publish`.
fn write_whole<'a>(
    path: &'a Path,
    send: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    publish: fn(NamedTempFile, &'a Path) -> Result<File, PersistError>,
) -> io::Result<()> {
    let mut draft = draft_of(path)?;
    send(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    publish(draft, path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_write_that_fails_half_way_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("plan.json");
        fs::write(&path, "old").unwrap();
        let failure = Destination::File(path.clone()).write(|out| {
            out.write_all(&[b'x'; 1 << 18])?;
            Err(ErrorKind::StorageFull.into())
        });
        assert!(failure.unwrap_err().to_string().ends_with("plan.json: no storage space"));
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}

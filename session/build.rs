//! Names this build by its sources, so that a cache never serves the results of other code with the same version.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    let workspace = Path::new("..");
    let sources = children(workspace)?.into_iter().map(|member| member.join("src"));
    for path in sources.chain([workspace.join("Cargo.lock")]).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
        hash_tree(&path, &mut hasher)?;
    }
    println!("cargo::rustc-env=HEAPWISE_RELEASE={}+{:016x}", env!("CARGO_PKG_VERSION"), hasher.finish());
    Ok(())
}

fn children(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort();
    Ok(paths)
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        return children(path)?.iter().try_for_each(|child| hash_tree(child, hasher));
    }
    // An editor's lock is a link that leads nowhere.
    (path, fs::read(path).ok()).hash(hasher);
    Ok(())
}

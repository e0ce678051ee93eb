//! Deciding which compilations make up a program. A database records no link commands, so symbols must tell.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

/// A compiled file, as a linker sees it.
pub struct Object<'a> {
    pub source: &'a Path,
    pub path: &'a Path,
    pub defined: Vec<String>,
    /// Definitions that give way to others.
    pub weak: Vec<String>,
    pub undefined: Vec<String>,
}

impl Object<'_> {
    pub fn defines(&self, name: &str) -> bool {
        self.defined.iter().chain(&self.weak).any(|defined| defined == name)
    }

    /// CMake and Meson keep the objects of each target in a folder of its own.
    fn target_folder(&self) -> Option<&Path> {
        self.path.ancestors().skip(1).find(|folder| folder.extension().is_some_and(|end| end == "dir" || end == "p"))
    }

    fn closeness(&self, other: &Object) -> (usize, usize) {
        let shared = |a: &Path, b: &Path| a.components().zip(b.components()).take_while(|(a, b)| a == b).count();
        (shared(self.path, other.path), shared(self.source, other.source))
    }
}

/// The objects of one program, by index.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Plan {
    /// Those that hold entries.
    pub roots: Vec<usize>,
    /// The roots and all that is linked with them.
    pub members: BTreeSet<usize>,
}

/// The programs that hold the `roots`: one for each `main` unless `as_library`, and as few as possible otherwise.
pub fn plan(objects: &[Object], roots: &[usize], as_library: bool) -> Vec<Plan> {
    let linker = Linker::new(objects);
    let is_main = |index: &usize| objects[*index].defines("main");
    if !as_library && roots.iter().any(is_main) {
        let is_only_main = (0..objects.len()).filter(is_main).count() == 1;
        let executable = |main: usize| {
            let mut link = linker.start();
            link.add_root(main);
            let folder = objects[main].target_folder();
            // Nothing refers to a file that holds only a constructor, yet it is part of the program.
            let own = |index: &usize| folder.is_some() && objects[*index].target_folder() == folder;
            link.add_all((0..objects.len()).filter(own));
            link.resolve();
            if is_only_main {
                link.add_all(0..objects.len());
            }
            link.plan
        };
        return roots.iter().copied().filter(is_main).map(executable).collect();
    }
    let mut links: Vec<Link> = vec![];
    for &root in roots {
        // The same file again, as for a static and a shared library.
        if links.iter().any(|link| link.sources.contains(objects[root].source)) {
            continue;
        }
        if !links.iter_mut().any(|link| link.add_root(root)) {
            let mut link = linker.start();
            link.add_root(root);
            links.push(link);
        }
    }
    links.iter_mut().for_each(Link::resolve);
    links.into_iter().map(|link| link.plan).collect()
}

struct Linker<'a> {
    objects: &'a [Object<'a>],
    providers: HashMap<&'a str, Vec<usize>>,
}

impl<'a> Linker<'a> {
    fn new(objects: &'a [Object<'a>]) -> Linker<'a> {
        let mut providers: HashMap<_, Vec<_>> = HashMap::new();
        for (index, object) in objects.iter().enumerate() {
            object
                .defined
                .iter()
                .chain(&object.weak)
                .for_each(|name| providers.entry(name.as_str()).or_default().push(index));
        }
        Linker { objects, providers }
    }

    fn start(&'a self) -> Link<'a> {
        Link { linker: self, plan: Plan::default(), defined: HashSet::new(), sources: HashSet::new(), wanted: vec![] }
    }
}

struct Link<'a> {
    linker: &'a Linker<'a>,
    plan: Plan,
    defined: HashSet<&'a str>,
    sources: HashSet<&'a Path>,
    /// Symbols to find, each with the object that wants it.
    wanted: Vec<(&'a str, usize)>,
}

impl Link<'_> {
    fn add_root(&mut self, index: usize) -> bool {
        let added = self.add(index);
        self.plan.roots.extend(added.then_some(index));
        added
    }

    fn add_all(&mut self, indices: impl Iterator<Item = usize>) {
        for index in indices {
            self.add(index);
        }
    }

    /// Adds the object unless it clashes with one that is there.
    fn add(&mut self, index: usize) -> bool {
        let object = &self.linker.objects[index];
        if self.sources.contains(object.source)
            || object.defined.iter().any(|name| self.defined.contains(name.as_str()))
        {
            return false;
        }
        self.plan.members.insert(index);
        self.sources.insert(object.source);
        self.defined.extend(object.defined.iter().map(String::as_str));
        self.wanted.extend(object.undefined.iter().chain(&object.weak).map(|name| (name.as_str(), index)));
        true
    }

    /// Pulls in what is missing, as from an archive. Of several definitions, the one built nearest to its user wins.
    fn resolve(&mut self) {
        let Linker { objects, providers } = self.linker;
        while let Some((name, user)) = self.wanted.pop() {
            if self.defined.contains(name) {
                continue;
            }
            let mut candidates = providers.get(name).cloned().unwrap_or_default();
            candidates.retain(|&index| !objects[index].defines("main"));
            candidates.sort_by_key(|&index| Reverse(objects[index].closeness(&objects[user])));
            let _ = candidates.into_iter().any(|index| self.add(index));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn object<'a>(source: &'a str, path: &'a str, defined: &str, undefined: &str) -> Object<'a> {
        let names = |list: &str| list.split_whitespace().map(String::from).collect();
        let (source, path) = (Path::new(source), Path::new(path));
        Object { source, path, defined: names(defined), weak: vec![], undefined: names(undefined) }
    }

    fn members(objects: &[Object], roots: &[usize], as_library: bool) -> Vec<Vec<usize>> {
        plan(objects, roots, as_library).into_iter().map(|plan| plan.members.into_iter().collect()).collect()
    }

    #[test]
    fn each_main_gets_its_own_files_and_the_nearest_definitions() {
        let objects = [
            object("a/main.c", "build/a.dir/main.o", "main", "push"),
            object("b/main.c", "build/b/main.o", "main", "setup"),
            object("list.c", "build/list.dir/list.o", "push", "grow malloc"),
            object("grow.c", "build/list.dir/grow.o", "grow", ""),
            object("a/setup.c", "build/a.dir/setup.o", "setup", ""),
            object("b/setup.c", "build/b/setup.o", "setup", ""),
        ];
        assert_eq!(members(&objects, &[0, 1, 2, 3, 4, 5], false), [vec![0, 2, 3, 4], vec![1, 5]]);
        assert_eq!(members(&objects, &[2], false), [vec![2, 3]]);
    }

    #[test]
    fn an_only_main_gets_every_file() {
        let objects = [object("main.c", "main.o", "main", ""), object("constructor.c", "constructor.o", "", "")];
        assert_eq!(members(&objects, &[0, 1], false), [vec![0, 1]]);
    }

    #[test]
    fn libraries_split_only_where_they_clash() {
        let objects = [
            object("list.c", "static/list.o", "push", ""),
            object("list.c", "shared/list.o", "push", ""),
            object("tree.c", "tree.o", "insert", ""),
            object("stack.c", "stack.o", "push", ""),
        ];
        assert_eq!(members(&objects, &[0, 1, 2, 3], false), [vec![0, 2], vec![3]]);
    }
}

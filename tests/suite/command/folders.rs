//! Which grammars a folder stands for.

use crate::support::Folder;

const PASSING: &str = "<S, #> -> 'a'\nAccept: 'a'\n";
const BROKEN: &str = "<S,";

/// The exit status of `rag test` on `path`, its last line, and its reports.
fn test(folder: &Folder, path: &str) -> (i32, String, String) {
    let (status, out, report) = folder.rag(&["test", path]);
    (status, out.lines().last().unwrap().to_owned(), report)
}

fn passed(count: usize) -> (i32, String, String) {
    (0, format!("{count} passed, 0 failed"), String::new())
}

#[test]
fn what_tools_leave_is_passed_over_unless_it_is_named() {
    let folder = Folder::with(&[
        ("a.rag", PASSING),
        ("._a.rag", "\0\u{5}\u{16}\u{7}"),
        (".git/b.rag", BROKEN),
        (".hidden/c.rag", PASSING),
        ("target/CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55"),
        ("target/package/d.rag", PASSING),
    ]);
    for path in [".", ".hidden", ".hidden/c.rag", "target", "target/package/.."] {
        assert_eq!(test(&folder, path), passed(1), "{path}");
    }
    assert_eq!((folder.rag(&["lint", "."]).0, folder.rag(&["fmt", "--check", "."]).0), (0, 0));
}

#[cfg(unix)]
fn link(folder: &Folder, name: &str, target: &str) {
    std::os::unix::fs::symlink(target, folder.path(name)).unwrap();
}

#[test]
#[cfg(unix)]
fn links_are_followed_and_each_folder_is_searched_once() {
    let folder = Folder::with(&[("top/in/a.rag", PASSING), ("other/b.rag", PASSING)]);
    link(&folder, "top/linked", "../other");
    assert_eq!(test(&folder, "top"), passed(2));
    link(&folder, "top/again", "../other");
    link(&folder, "top/in/up", "..");
    link(&folder, "other/back", "../top");
    assert_eq!(test(&folder, "top"), passed(2));
}

#[test]
#[cfg(unix)]
fn a_link_that_leads_nowhere_is_reported_unless_it_is_hidden() {
    let folder = Folder::with(&[("top/z.rag", PASSING)]);
    link(&folder, "top/.#z.rag", "an editor's lock");
    assert_eq!(test(&folder, "top"), passed(1));
    link(&folder, "top/gone.rag", "moved.rag");
    link(&folder, "top/more", "../moved");
    link(&folder, "top/self.rag", "self.rag");
    let (status, total, report) = test(&folder, "top");
    assert!(status == 2 && total.starts_with("1 passed"), "{total}");
    let named: Vec<_> = report.lines().filter_map(|line| line.split(": error").next()).collect();
    assert_eq!(named, ["top/gone.rag", "top/more", "top/self.rag"]);
    assert!(report.contains("a link to moved.rag, which is not there"), "{report}");
    assert_eq!((folder.rag(&["lint", "top"]).0, folder.rag(&["fmt", "top"]).0), (2, 2));
}

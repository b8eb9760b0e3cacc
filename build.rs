//! Gathers the page's libraries in `OUT_DIR`, at the versions that `package-lock.json` pins.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

const READY_FOLDER: &str = "ALOFT_WEB_ASSETS";
const MANIFESTS: [&str; 2] = ["package.json", "package-lock.json"];
/// Each file that the program embeds, and its sources.
const BUNDLES: [(&str, [&str; 2]); 3] = [
    ("libraries.js", ["leaflet/dist/leaflet.js", "uplot/dist/uPlot.iife.min.js"]),
    ("libraries.css", ["leaflet/dist/leaflet.css", "uplot/dist/uPlot.min.css"]),
    ("licences.txt", ["leaflet/LICENSE", "uplot/LICENSE"]),
];

fn main() -> ExitCode {
    println!("cargo::rerun-if-env-changed={READY_FOLDER}");
    MANIFESTS.iter().for_each(|file| println!("cargo::rerun-if-changed={file}"));
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    if cfg!(feature = "page")
        && let Err(problem) = gather(&out)
    {
        eprintln!(
            "The web page needs Leaflet and uPlot, but {problem}.\nDo one of these:\n  \
             - install npm, and let it reach its registry;\n  \
             - set {READY_FOLDER} to the node_modules folder that `npm ci` has made elsewhere;\n  \
             - build without the page, with --no-default-features."
        );
        return ExitCode::FAILURE;
    }
    ExitCode::SUCCESS
}

fn gather(out: &Path) -> Result<(), String> {
    let ready = env::var_os(READY_FOLDER).filter(|folder| !folder.is_empty());
    let modules = ready.map_or_else(|| install(out), |folder| Ok(folder.into()))?;
    for (name, sources) in BUNDLES {
        let mut bundle = String::new();
        for source in sources.map(|source| modules.join(source)) {
            let text = fs::read_to_string(&source).ok().filter(|text| !text.trim().is_empty());
            let text = text.ok_or(format!("{} is missing or empty", source.display()))?;
            // The source maps are not served.
            bundle += text.split("//# sourceMappingURL").next().unwrap_or_default();
            bundle.push('\n');
        }
        fs::write(out.join(name), bundle).map_err(|error| format!("{name}: {error}"))?;
    }
    Ok(())
}

fn install(out: &Path) -> Result<PathBuf, String> {
    for file in MANIFESTS {
        fs::copy(file, out.join(file)).map_err(|error| format!("{file}: {error}"))?;
    }
    let npm = Command::new("npm")
        .args(["ci", "--omit=dev", "--ignore-scripts", "--no-audit", "--prefer-offline"])
        .current_dir(out)
        .output()
        .map_err(|error| format!("npm cannot be run: {error}"))?;
    if !npm.status.success() {
        return Err(format!("npm has failed:\n{}", String::from_utf8_lossy(&npm.stderr).trim()));
    }
    Ok(out.join("node_modules"))
}

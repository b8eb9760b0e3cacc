//! The `aloft` program.

fn main() -> std::process::ExitCode {
    aloft::main()
}

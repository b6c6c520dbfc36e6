fn main() -> std::process::ExitCode {
    occ::stages::residuals::main()
}

fn main() -> std::process::ExitCode {
    occ::report::main()
}

fn main() -> std::process::ExitCode {
    occ::compare::main()
}

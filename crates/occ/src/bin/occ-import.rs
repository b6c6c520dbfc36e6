fn main() -> std::process::ExitCode {
    occ::import::main()
}

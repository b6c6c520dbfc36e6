fn main() -> std::process::ExitCode {
    occ::export::main()
}

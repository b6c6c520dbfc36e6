fn main() -> std::process::ExitCode {
    occ::plot::main()
}

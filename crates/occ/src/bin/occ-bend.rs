fn main() -> std::process::ExitCode {
    occ::stages::bend::main()
}

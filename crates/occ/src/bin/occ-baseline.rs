fn main() -> std::process::ExitCode {
    occ::stages::baseline::main()
}

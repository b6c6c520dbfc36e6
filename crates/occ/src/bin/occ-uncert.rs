fn main() -> std::process::ExitCode {
    occ::stages::uncert::main()
}

# Run in the build folder. Removes the installed files, and our folders that they leave empty.
file(STRINGS install_manifest.txt files ENCODING UTF-8)
foreach(path ${files})
    file(REMOVE "$ENV{DESTDIR}${path}")
    get_filename_component(folder "$ENV{DESTDIR}${path}" DIRECTORY)
    string(REGEX REPLACE ".*/(lib|lib64|share|include|bin)(/|$)" "" below_prefix "${folder}")
    # An empty folder would still import, as a namespace package.
    while(below_prefix MATCHES antijam)
        file(REMOVE_RECURSE "${folder}/__pycache__")
        execute_process(COMMAND rmdir "${folder}" ERROR_QUIET)
        get_filename_component(folder "${folder}" DIRECTORY)
        get_filename_component(below_prefix "${below_prefix}" DIRECTORY)
    endwhile()
endforeach()

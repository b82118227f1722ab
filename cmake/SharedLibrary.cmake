# Names and installs a library. Raise its SOVERSION when a program built on the last release would
# not fit it, as when a public struct has gained a field.
function(install_shared_library target)
    cmake_parse_arguments(PARSE_ARGV 1 library "" SOVERSION "")
    # The file's name begins with the soname, so that it never replaces a library with another.
    set_target_properties(${target} PROPERTIES
        SOVERSION ${library_SOVERSION} VERSION ${library_SOVERSION}.${PROJECT_VERSION})
    install(CODE "set(library_folder [[${CMAKE_INSTALL_LIBDIR}]])")
    install(SCRIPT ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/RemoveWrongLinks.cmake)
    install(TARGETS ${target} EXPORT ${target}Targets LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
endfunction()

# Lets a target that is installed in `folder` find our libraries, wherever the prefix is moved.
function(set_run_path target folder)
    file(RELATIVE_PATH to_libraries ${folder} ${CMAKE_INSTALL_FULL_LIBDIR})
    if(APPLE)
        set_target_properties(${target} PROPERTIES INSTALL_RPATH "@loader_path/${to_libraries}")
    else()
        set_target_properties(${target} PROPERTIES INSTALL_RPATH "$ORIGIN/${to_libraries}")
    endif()
endfunction()

# The manual, the examples, and what is made from the code: the references, the man page and bash's
# completion. What lacks its tool is left out, and installing says so.
set(tools ${PROJECT_SOURCE_DIR}/tools/docs)
set(made ${PROJECT_BINARY_DIR}/documentation)
set(reference ${CMAKE_INSTALL_DOCDIR}/docs/reference)
file(MAKE_DIRECTORY ${made})
add_custom_target(documentation ALL)
install(FILES LICENSE CITATION.cff cmake/copyright DESTINATION ${CMAKE_INSTALL_DOCDIR})

function(leave_out what tool)
    install(CODE "message([[${what} is left out, since ${tool} was missing when CMake configured.]])")
endfunction()

find_package(Doxygen QUIET)
if(DOXYGEN_FOUND)
    file(GLOB headers CONFIGURE_DEPENDS include/antijam/*.h)
    set(DOXYGEN_OUTPUT_DIRECTORY ${made})
    set(DOXYGEN_HTML_OUTPUT c)
    set(DOXYGEN_INPUT_FILTER "sed -f tools/docs/doxygen_comments.sed")
    set(DOXYGEN_USE_MDFILE_AS_MAINPAGE ${tools}/c_api.md)
    set(DOXYGEN_STRIP_FROM_PATH ${PROJECT_SOURCE_DIR}/include)
    set(DOXYGEN_STRIP_FROM_INC_PATH ${PROJECT_SOURCE_DIR}/include)
    set(DOXYGEN_PREDEFINED AJ_API=)
    foreach(option OPTIMIZE_OUTPUT_FOR_C EXTRACT_ALL JAVADOC_AUTOBRIEF TYPEDEF_HIDES_STRUCT
                   MACRO_EXPANSION EXPAND_ONLY_PREDEF QUIET)
        set(DOXYGEN_${option} YES)
    endforeach()
    foreach(option HAVE_DOT SORT_MEMBER_DOCS VERBATIM_HEADERS)
        set(DOXYGEN_${option} NO)
    endforeach()
    doxygen_add_docs(c-reference ${headers} ${tools}/c_api.md USE_STAMP_FILE)
    add_dependencies(documentation c-reference)
    install(DIRECTORY ${made}/c DESTINATION ${reference})
else()
    leave_out("The reference of the C API" Doxygen)
endif()

if(NOT ANTIJAM_BLOCKS)
    return()
endif()

file(GLOB_RECURSE python_sources CONFIGURE_DEPENDS python/antijam/*.py tools/docs/*.py tools/docs/*.in)

# document(FILE INSTALL_FOLDER SCRIPT [ARGUMENTS...]): the script imports the module just built.
function(document name folder script)
    add_custom_command(OUTPUT ${made}/${name}
        COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_BINARY_DIR}/python:$ENV{PYTHONPATH}
                ${Python3_EXECUTABLE} -B ${tools}/${script} ${ARGN} ${made}/${name}
        DEPENDS _antijam ${python_sources} VERBATIM)
    add_custom_target(document-${name} DEPENDS ${made}/${name})
    add_dependencies(documentation document-${name})
    install(FILES ${made}/${name} DESTINATION ${folder})
endfunction()

document(python.md ${reference} python_reference.py)
document(antijam ${CMAKE_INSTALL_DATADIR}/bash-completion/completions command_help.py bash)
execute_process(
    COMMAND ${Python3_EXECUTABLE} -c "import importlib.util as u; assert u.find_spec('build_manpages')"
    RESULT_VARIABLE lacks_manpage ERROR_QUIET)
if(lacks_manpage)
    leave_out("The man page" argparse-manpage)
else()
    document(antijam.1 ${CMAKE_INSTALL_MANDIR}/man1 command_help.py man)
endif()

set(examples ${CMAKE_INSTALL_DATADIR}/gnuradio/examples/antijam)
install(DIRECTORY examples/ DESTINATION ${examples} PATTERN __pycache__ EXCLUDE PATTERN .* EXCLUDE
        REGEX "/examples/[^/]*\\.py$" EXCLUDE) # what Companion has generated
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
# The prefix is not certain before installing: a .deb and `cmake --install --prefix` change it.
install(CODE "
    set(adapt [[${Python3_EXECUTABLE}]] [[${tools}/adapt_installed.py]])
    set(folders [[${CMAKE_INSTALL_DOCDIR}]] [[${examples}]] [[${CMAKE_INSTALL_INCLUDEDIR}]])")
install(SCRIPT cmake/AdaptInstalledDocs.cmake)

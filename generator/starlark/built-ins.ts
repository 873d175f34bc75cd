/**
 * The names that any of Bazel 7, 8 and 9 predeclares. The lists for 7 are what 7.7.1 resolves, the names behind flags
 * included. The later ones are from Bazel's API reference and source.
 */
import { basename } from "node:path/posix";

const EVERYWHERE = `abs all any bool depset dict dir enumerate fail float getattr hasattr hash int json len list max
  min print proto range repr reversed select sorted str tuple type zip`;
const EVERYWHERE_LATER = "set";

const BZL = `Actions AnalysisFailureInfo AnalysisTestResultInfo AndroidApplicationResourceInfo AndroidAssetsInfo
  AndroidBinaryData AndroidBinaryNativeLibsInfo AndroidCcLinkParamsInfo AndroidDeviceBrokerInfo AndroidDexInfo
  AndroidFeatureFlagSet AndroidIdeInfo AndroidIdlInfo AndroidInstrumentationInfo AndroidLibraryAarInfo
  AndroidLibraryResourceClassJarProvider AndroidManifestInfo AndroidNativeLibsInfo AndroidNeverLinkLibrariesProvider
  AndroidOptimizationInfo AndroidOptimizedJarInfo AndroidPreDexJarInfo AndroidProguardInfo AndroidResourcesInfo
  AndroidSdkInfo ApkInfo BaselineProfileProvider CcInfo CcSharedLibraryHintInfo CcSharedLibraryInfo
  CcToolchainConfigInfo DataBindingV2Info DebugPackageInfo DefaultInfo InstrumentedFilesInfo JavaInfo JavaPluginInfo
  Label OutputGroupInfo PackageSpecificationInfo ProguardMappingInfo ProguardSpecProvider ProtoInfo
  ProtoRegistryAspect ProtoRegistryProvider PyCcLinkParamsProvider PyInfo PyRuntimeInfo PyWrapCcInfo
  RunEnvironmentInfo analysis_test_transition android_common apple_common aspect attr cc_common cc_proto_aspect config
  config_common configuration_field coverage_common exec_group experimental_java_library_export_do_not_use java_common
  module_extension native platform_common proto_common proto_common_do_not_use provider py_internal repository_rule
  rule struct subrule tag_class testing transition visibility`;
const BZL_LATER = "IncompatiblePlatformProvider MaterializedDepsInfo exec_transition macro materializer_rule";

const BUILD = `aar_import action_listener alias android_binary android_device android_device_script_fixture
  android_host_service_fixture android_instrumentation_test android_library android_local_test android_sdk
  android_tools_defaults_jar apple_cc_toolchain available_xcodes cc_binary cc_import cc_libc_top_alias cc_library
  cc_proto_library cc_shared_library cc_static_library cc_test cc_toolchain cc_toolchain_alias cc_toolchain_suite
  config_feature_flag config_setting constraint_setting constraint_value distribs environment environment_group
  existing_rule existing_rules exports_files extra_action fdo_prefetch_hints fdo_profile filegroup genquery genrule
  glob j2objc_library java_binary java_import java_library java_lite_proto_library java_package_configuration
  java_plugin java_plugins_flag_alias java_proto_library java_runtime java_test java_toolchain label_flag
  label_setting licenses memprof_profile module_name module_version objc_import objc_library package package_group
  package_name package_relative_label platform propeller_optimize proto_lang_toolchain proto_library py_binary
  py_library py_runtime py_test repo_name repository_name sh_binary sh_library sh_test starlark_doc_extract
  subpackages test_suite toolchain toolchain_type xcode_config xcode_config_alias xcode_version`;
const BUILD_LATER = "package_default_visibility";

const namesOf = (...lists: string[]) => new Set(lists.join(" ").split(/\s+/));
const IN_BZL = namesOf(EVERYWHERE, EVERYWHERE_LATER, BZL, BZL_LATER);
const IN_BUILD = namesOf(EVERYWHERE, EVERYWHERE_LATER, BUILD, BUILD_LATER);

/** Undefined for other kinds of file, such as `MODULE.bazel`. */
export function builtInNames(path: string): ReadonlySet<string> | undefined {
  if (path.endsWith(".bzl")) return IN_BZL;
  return basename(path) === "BUILD.bazel" ? IN_BUILD : undefined;
}
